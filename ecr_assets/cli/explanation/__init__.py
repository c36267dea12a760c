"""What `ecr explain` prints for people."""
