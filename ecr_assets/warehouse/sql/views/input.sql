SELECT ${columns}
FROM publications
JOIN revision_inputs USING (month, revision)
JOIN ${stored} USING (content_hash)
${clock}
WHERE table_name = ${name}
