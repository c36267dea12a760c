"""What real exports say is obeyed or questioned. Each case is a file beside the plain one that it means.

The pool is `stack`: Alder, Birch and Cedar run in the hours ending 14 to 16 of 2024-01-15, in New York.
"""

# ruff: noqa: E501

import csv
import random

import pytest

from tests.inputs.test_fuzz import ROUNDS, mutate_rows

D = "2024-01-15"
GEN, MHO = "date,hour_ending,unit,mwh\n", "date,hour_ending,transaction,mwh,sequence\n"
ALDER = f"{GEN}{D},14,Alder,600"
SALE = f"{MHO}{D},14,A,50,2"
TWO_HOURS = f"{SALE}\n{D},15,A,50,2"
SPAN = "from_date,from_hour_ending,to_date,to_hour_ending"
FUEL = "unit,fuel_151_cents_per_mmbtu\nAlder,180"
PRICES = f"date,hour_ending,unit,fuel_151_cents_per_mmbtu\n{D},1,Alder,325\n{D},1,Birch,200"
OWNERS = "unit,member,percent\nAlder,East,100"
LOAD = f"date,hour_ending,mwh,price_usd_per_mwh\n{D},14,1000,30"
BLOCK = "Start Time,End Time,transaction,MW,sequence\n"
QUARTERS = [f"{D} 13:{minute:02}" for minute in (0, 15, 30, 45)]


def quarters(header, *cells):
    return "\n".join([f"Interval Start,{header}", *map(",".join, zip(QUARTERS, cells, strict=False))])


# fmt: off
READ = {
    # Units of measure
    "kWh in the header": ("generation", f"date,HE,unit,Net Generation (kWh)\n{D},14,Alder,600000", ALDER),
    "GWh in a title": ("generation", f"Energy in GWh\ndate,HE,unit,Energy\n{D},14,Alder,0.6", ALDER),
    "kWh under the header": ("generation", f"date,HE,unit,Energy\n,,,kWh\n{D},14,Alder,600000", ALDER),
    "a unit for each row": ("generation", f"date,HE,unit,Value,Units\n{D},14,Alder,600000,kWh\n{D},14,Birch,400,MW",
                            f"{ALDER}\n{D},14,Birch,400"),
    "kWh after a year": ("generation", f"Total generation, January 2024 kWh\ndate,HE,unit,Energy\n{D},14,Alder,600000", ALDER),
    "a figure beside a title": ("generation", f"GWh,0.6\ndate,HE,unit,Energy\n{D},14,Alder,600", ALDER),
    "a figure in a title": ("generation", f"Output: 0.6 GWh\ndate,HE,unit,Energy\n{D},14,Alder,600", ALDER),
    "dollars by a column": ("fuel_estimated", "unit,Fuel 151,UOM\nAlder,$1.80,$/MMBtu", FUEL),
    "dollars by a title": ("fuel_estimated", "Rates in $ per MMBtu\nunit,Fuel 151\nAlder,1.8", FUEL),
    "therms": ("fuel_estimated", "unit,Fuel 151 (cents/therm)\nAlder,18", FUEL),
    "cents a kWh": ("native_load", f"date,HE,Load (MW),Price (¢/kWh)\n{D},14,1000,3", LOAD),
    "limits in kW": ("units", "unit,kind,Normal Low (kW)\nAlder,thermal,200000", "unit,kind,normal_low_mw\nAlder,thermal,200"),
    "Btu a kWh": ("heat_rates", "unit,a,b (Btu/kWh),c\nAlder,400,8000,0", "unit,a,b,c\nAlder,400,8,0"),
    "thousands of dollars": ("startups", f"date,HE,unit,Fuel ($000)\n{D},14,Alder,1.5",
                             f"date,hour_ending,unit,fuel_usd\n{D},14,Alder,1500"),
    "dollars a pound": ("allowance_prices", "Program,Price ($/lb)\nSO2,0.1", "pollutant,usd_per_ton\nSO2,200"),
    # Statuses and months
    "a status": ("mho_schedules", f"{MHO[:-1]},Tag Status\n{D},14,A,50,2,Implemented\n{D},14,A,70,2,WITHDRAWN", SALE),
    "a flag": ("mho_schedules", f"{MHO[:-1]},Void\n{D},14,A,50,2,0\n{D},15,A,70,2,1", SALE),
    "a retired unit": ("units", "unit,kind,Status,Start Date\nAlder,hydro,Retired,2024-01-20", "unit,kind\nAlder,hydro"),
    "several months": ("fuel_estimated", "Month,unit,fuel_151_cents_per_mmbtu\nDec-23,Alder,1\nJan-24,Alder,180", FUEL),
    "year and month": ("fuel_estimated", "Year,Month,unit,fuel_151_cents_per_mmbtu\n2023,1,Alder,1\n2024,1,Alder,180\n2024,2,Alder,2", FUEL),
    "month starts": ("fuel_estimated", "date,unit,fuel_151_cents_per_mmbtu\n1/1/2024,Alder,180\n2/1/2024,Alder,1", FUEL),
    "an earlier owner": ("owners", f"{OWNERS[:19]},Effective Date\nAlder,West,100,2020-01-01\nAlder,East,100,2023-12-15", OWNERS),
    "a later owner": ("owners", f"{OWNERS[:19]},From,To\nAlder,East,100,,2024-01-31\nAlder,West,100,2024-02-01,", OWNERS),
    "net beside gross": ("generation", f"date,HE,unit,Gross MWh,Net MWh\n{D},14,Alder,640,600", ALDER),
    "a term of zero": ("heat_rates", "unit,a,b,c,d\nAlder,400,8,0,0.0", "unit,a,b,c\nAlder,400,8,0"),
    # Blocks and intervals
    "a part of an hour": ("mho_schedules", f"{BLOCK}{D} 13:30,{D} 15:15,A,100,2", f"{SALE}\n{D},15,A,100,2\n{D},16,A,25,2"),
    "times of day": ("mho_schedules", f"date,{BLOCK}{D},1:00 PM,3:00 PM,A,50,2", TWO_HOURS),
    "a last minute": ("mho_schedules", f"{BLOCK}{D} 13:00,{D} 14:59,A,50,2", TWO_HOURS),
    "past midnight": ("mho_schedules", f"date,{BLOCK}{D},23:00,01:00,A,50,2", f"{MHO}{D},24,A,50,2\n2024-01-16,1,A,50,2"),
    "a span of hours": ("mho_schedules", f"{SPAN},transaction,MW,sequence\n{D},14,{D},15,A,50,2", TWO_HOURS),
    "first and last HE": ("mho_schedules", f"date,Start HE,End HE,transaction,MW,sequence\n{D},14,15,A,50,2", TWO_HOURS),
    "a range of hours": ("mho_schedules", f"date,HE,transaction,MW,sequence\n{D},14-15,A,50,2", TWO_HOURS),
    "a range of times": ("mho_schedules", f"date,Time,transaction,MW,sequence\n{D},13:00-15:00,A,50,2", TWO_HOURS),
    "a duration": ("mho_schedules", f"Start Time,Duration (hours),transaction,MW,sequence\n{D} 13:00,2,A,50,2", TWO_HOURS),
    "a stop time": ("mho_schedules", f"Start Date,Start Time,Stop Date,Stop Time,transaction,MW,sequence\n{D},13:00,{D},15:00,A,50,2", TWO_HOURS),
    "dates with times": ("mho_schedules", f"Start Date,End Date,transaction,MW,sequence\n{D} 23:00,2024-01-16 00:00,A,50,2", f"{MHO}{D},24,A,50,2"),
    "a tag's times": ("mho_schedules", f"Tag Start Time,Tag Stop Time,Tag ID,MW,Seq\n{D} 13:00,{D} 15:00,A,50,2", TWO_HOURS),
    "a count of hours": ("mho_schedules", f"Start,Hours,transaction,MW,sequence\n{D} 13:00,2,A,50,2", TWO_HOURS),
    "the deal's term": ("mho_schedules", f"{MHO[:-1]},Start Time,End Time\n{D},14,A,50,2,{D} 00:00,{D} 23:00\n{D},15,A,50,2,{D} 00:00,{D} 23:00", TWO_HOURS),
    # (10 × 20 + 3 × 30 × 40) / 100 = 38
    "rates by energy": ("mho_schedules", quarters("transaction,MWh,price", "A,10,20", "A,30,40", "A,30,40", "A,30,40"),
                        f"date,hour_ending,transaction,mwh,price\n{D},14,A,100,38"),
    "oil and limits": ("generation", quarters("unit,MW,oil_gallons,normal_high_mw", *["Alder,600,5,600", "Alder,600,,500"] * 2),
                       f"{GEN[:-1]},oil_gallons,normal_high_mw\n{D},14,Alder,600,10,550"),
    "minutes": ("generation", f"date,HE,Minute,unit,MW\n{D},14,0,Alder,500\n{D},14,30,Alder,700", ALDER),
    "periods of the day": ("generation", f"date,Period,unit,MWh\n{D},27,Alder,250\n{D},28,Alder,350", ALDER),
    "a stamp beside its hour": ("generation", f"date,HE,Time,unit,MW\n{D},14,13:30,Alder,500\n{D},14,14:00,Alder,700", ALDER),
    "an outage by the minute": ("outages", f"Unit,Outage Start,Outage End,MW Lost\nAlder,{D} 13:30,{D} 15:00,100",
                                f"unit,{SPAN},mw\nAlder,{D},14,{D},14,50\nAlder,{D},15,{D},15,100"),
    "whole days": ("direct_allocations", f"transaction,source,Start Date,End Date\nA,Alder,{D},{D}",
                   f"transaction,source,{SPAN}\nA,Alder,{D},1,{D},24"),
    "a span's hour": ("spinning_requests", f"transaction,unit,date,HE\nA,Alder,{D},14",
                      f"transaction,unit,{SPAN}\nA,Alder,{D},14,{D},14"),
    "a start-up's minute": ("startups", f"Start Time,unit,fuel_usd\n{D} 13:37,Alder,9", f"date,HE,unit,fuel_usd\n{D},14,Alder,9"),
    # Shapes
    "two rows of header": ("mho_schedules", f"date,HE,A,,B,\n,,MW,Seq,MW,Seq\n{D},14,50,2,,1", SALE),
    "a row of sequences": ("mho_schedules", f"date,HE,A,B,Total\nSequence,,2,1,\n{D},14,50,,50", SALE),
    "sales by the hour": ("mho_schedules", f"date,transaction,sequence,HE14,HE15,HE16\n{D},A,2,50,50,", TWO_HOURS),
    "hours from 0": ("generation", f"date,unit,0,13\n{D},Alder,,600", ALDER),
    "half hours across": ("generation", f"MW\ndate,unit,{','.join(map(str, range(1, 49)))}\n{D},Alder,{',' * 26}500,700{',' * 20}", ALDER),
    "days across": ("generation", "unit,HE,1/14/2024,1/15/2024\nAlder,14,,600", ALDER),
    "stamps across": ("generation", f"Hour Ending\nunit,{D} 14:00,{D} 15:00\nAlder,600,", ALDER),
    "units with units": ("generation", f"date,HE,Alder (kW),Birch_MW\n{D},14,600000,400", f"{ALDER}\n{D},14,Birch,400"),
    "a date in pieces": ("generation", "Year,Month,Day,Hour,unit,MW\n2024,1,15,14,Alder,600", ALDER),
    "prices by unit": ("fuel_prices", f"$/MMBtu\ndate,Alder,Birch\n{D},3.25,2\n2024-02-01,9,9", PRICES),
    "prices by day": ("fuel_prices", "Cents per MMBtu\nunit,1/15/2024\nAlder,325\nBirch,200", PRICES),
    "a blank hour": ("fuel_prices", f"Flow Date,HE,Unit,Price ($/Dth)\n{D},,Alder,3.25\n{D},1,Birch,2", PRICES),
    "pollutants across": ("emission_rates", "unit,Plant,SO2 (lb/MMBtu),NOx\nAlder,River,0.2,0.1",
                          "unit,pollutant,lb_per_mmbtu\nAlder,SO2,0.2\nAlder,NOx,0.1"),
    "members across": ("owners", "unit,East,West,Total\nAlder,100%,,100%", OWNERS),
    # Clocks
    "Central by a column": ("generation", f"{GEN[:-1]},TZ\n{D},13,Alder,600,CST", ALDER),
    "UTC by a title": ("generation", f"All times are UTC\n{GEN}{D},19,Alder,600", ALDER),
    "Central by a title": ("generation", f"All times are Central\n{GEN}{D},13,Alder,600", ALDER),
    "PJM's settlement hours": ("generation", "EPT Hour Ending,GMT Hour Ending,unit,MWh\n01/15/2024 14,01/15/2024 19,Alder,600", ALDER),
    "a zone by its full name": ("generation", f"Interval End,unit,MWh\n{D} 13:00 America/Chicago,Alder,600", ALDER),
    "a unit beside a resource": ("generation", f"date,HE,Resource,Value,Unit\n{D},14,Alder,600000,kWh", ALDER),
    "a load zone": ("generation", f"{GEN[:-1]},Zone,From,To\n{D},14,Alder,600,CT,Plant,Grid", ALDER),
    "when it was printed": ("generation", f"Printed 2024-02-01 08:15 CST\n{ALDER}", ALDER),
    "a zone under the header": ("generation", f"{GEN},(CPT),,MWh\n{D},13,Alder,600", ALDER),
    "an offset in the header": ("generation", f"date,Hour Ending (UTC-6),unit,mwh\n{D},13,Alder,600", ALDER),
    "MISO's date in its title": ("generation", "Output\n01/15/2024\n,,All Hours-Ending are Eastern Standard Time (EST)\nunit,HE 13,HE 14\nAlder,,600", ALDER),
    "ISO-NE's marked rows": ("native_load", '"C","Report generated: 01/16/2024 13:07:54 EST"\n"H","Date","Hour Ending","Total Load","LMP"\n'
                             '"H","Date","HE","MWh","Number"\n"D","01/15/2024","14",1000,30\n"T","1 lines"', LOAD),
    "midnight as 0": ("generation", f"{GEN}{D},23,Alder,1\n{D},0,Alder,2", f"{GEN}{D},23,Alder,1\n{D},24,Alder,2"),
    "midnight on the same date": ("generation", f"Interval End,unit,mwh\n{D} 23:00,Alder,1\n{D} 00:00,Alder,2", f"{GEN}{D},23,Alder,1\n{D},24,Alder,2"),
    "a filler for hour 25": ("generation", f"{ALDER}\n{D},25,Alder,0", ALDER),
    "a trailer": ("generation", f"{ALDER}\nSource: the meter system\nRecords,1\n(1 rows affected)", ALDER),
    "Date/Time": ("generation", f"Hour ending\nDate/Time,unit,mwh\n{D} 14:00,Alder,600", ALDER),
    "EIA's hours": ("generation", "Timestamp (Hour Ending),unit,mwh\n1/15/2024 2 p.m. EST,Alder,600", ALDER),
    "an e-Tag's zone": ("mho_schedules", f"{BLOCK[:-1]},Time Zone\n{D} 12:00,{D} 14:00,A,50,2,CS", TWO_HOURS),
    "an e-Tag's zone in a stamp": ("mho_schedules", f"{BLOCK}{D} 13:00 ES,{D} 15:00 ES,A,50,2", TWO_HOURS),
    "a heading for each day": ("generation", "HE,unit,mwh\nSunday January 14 2024\n14,Alder,500\nMonday January 15 2024\n14,Alder,600",
                               f"{GEN}2024-01-14,14,Alder,500\n{D},14,Alder,600"),
    "ISO-NE's day in its title": ("native_load", '"C","Hourly Load Report"\n"C","Report for: 01/15/2024 - 01/15/2024"\n'
                                  '"C","Report generated: 01/16/2024 13:07:54 EST"\n"H","Hour Ending","Total Load","LMP"\n"D","14",1000,30', LOAD),
    "ISO-NE's day beside its version": ("native_load", '"C","Date: 01/15/2024 and Version: 01/17/2024 16:20:11 GMT"\n'
                                        '"H","Hour Ending","Total Load","LMP"\n"D","14",1000,30', LOAD),
    # 5 minutes at 600, 2.5 at 840, 2.5 at 360, and 50 at 600
    "a stamp off the grid": ("generation", f"Interval End,unit,MW\n{D} 13:05,Alder,600\n{D} 13:07:30,Alder,840\n{D} 13:10,Alder,360\n"
                             + "".join(f"{D} 13:{minute},Alder,600\n" for minute in range(15, 60, 5)) + f"{D} 14:00,Alder,600", ALDER),
    "a row that is not current": ("mho_schedules", f"{MHO[:-1]},row_is_current\n{D},14,A,70,2,False\n{D},14,A,50,2,True", SALE),
    "when the row was written": ("generation", f"{GEN[:-1]},Timestamp\n{D},14,Alder,600,2024-02-02 09:15", ALDER),
    "a last line": ("generation", f"{ALDER}\n*** END OF FILE ***", ALDER),
}

QUESTIONED = {
    "kWh against the header": ("generation", f"{GEN[:-1]},UOM\n{D},14,Alder,600000,kWh", "error wrong_unit", "kWh"),
    "a title against the header": ("generation", f"All values in kWh\n{ALDER}", "warning wrong_unit", "kWh"),
    "tons": ("fuel_estimated", "unit,Fuel 151,UOM\nAlder,1.8,$/MMBtu\nBirch,45,$/ton", "error wrong_unit", "45"),
    "a price with no unit": ("fuel_prices", f"date,unit,Price\n{D},Alder,3.25", "error misspelt_column", "$/MMBtu"),
    "a pending schedule": ("mho_schedules", f"{MHO[:-1]},Status\n{D},14,A,50,2,On hold", "warning doubtful_status", "On hold"),
    "a comment": ("mho_schedules", f"{MHO[:-1]},Comment\n{D},14,A,50,2,canceled by buyer", "warning doubtful_status", "canceled"),
    "a second energy": ("mho_schedules", f"{MHO[:-1]},Actual MWh\n{D},14,A,50,2,40", "warning doubtful_column", "Actual MWh"),
    "gross alone": ("generation", f"date,HE,unit,Gross MWh\n{D},14,Alder,640", "error missing_column", "station service"),
    "a title of gross": ("generation", f"Gross output\n{ALDER}", "warning doubtful_status", "Gross"),
    "hourly rows among quarters": ("generation", quarters("unit,MW", *["Alder,600"] * 4) + "".join(f"\n{D} {hour}:00,Birch,9" for hour in (13, 14, 15)),
                                   "error missing_intervals", "Birch"),
    "both ways": ("mho_schedules", f"{MHO[:-1]},Buy/Sell\n{D},14,A,50,2,Sell\n{D},15,A,50,2,Buy", "warning doubtful_column", "Buy/Sell"),
    "a month in UTC": ("generation", f"date,HE (UTC),unit,mwh\n2024-01-01,1,Alder,5\n{D},19,Alder,5", "warning hours_of_another_month", "row 2"),
    "a multiplier": ("generation", f"{GEN[:-1]},Multiplier\n{D},14,Alder,6,100", "warning doubtful_column", "Multiplier"),
    "a price in generation": ("generation", f"{GEN[:-1]},Gas Price\n{D},14,Alder,6,3.1", "warning doubtful_column", "fuel_prices"),
    "another table's column": ("fuel_estimated", "unit,normal_high_mw\nAlder,500", "warning doubtful_column", "table units"),
    "a cubic term": ("heat_rates", "unit,a,b,c,Cubic\nAlder,400,8,0,1e-6", "error higher_term", "cubic"),
    "another month's rates": ("fuel_actual", "Period,unit,fuel_151_cents_per_mmbtu\n202312,Alder,1", "error other_month", "202312"),
    "another month's title": ("fuel_actual", f"Fuel costs for December 2023\n{FUEL}", "warning other_month", "December"),
    "daily prices": ("fuel_actual", f"Date,{FUEL[:29]}\n2024-01-01,Alder,1\n2024-01-02,Alder,2", "error changes_within_month", "fuel_prices"),
    "a new owner": ("owners", f"{OWNERS[:19]},Effective\nAlder,West,100,2020-01-01\nAlder,East,100,{D}", "error changes_within_month", "date"),
    "two times": ("generation", f"{GEN[:-1]},Interval End\n{D},14,Alder,600,{D} 15:00", "error times_disagree", "hour_ending"),
    "two numbers": ("generation", f"{GEN[:-1]},HB\n{D},14,Alder,600,14", "error times_disagree", "HB"),
    "a block's MWh": ("mho_schedules", f"{BLOCK.replace('MW', 'MWh')}{D} 13:00,{D} 15:00,A,100,2", "warning block_energy_divided", "MW"),
    "blocks that overlap": ("mho_schedules", f"{BLOCK}{D} 13:00,{D} 15:00,A,5,2\n{D} 14:00,{D} 16:00,A,5,2", "error rows_overlap", "row 2"),
    "a block backwards": ("mho_schedules", f"{BLOCK}{D} 15:00,{D} 13:00,A,5,2", "error span_ends_before_start", "ends"),
    "a block into February": ("mho_schedules", f"{BLOCK}2024-01-31 22:00,2024-02-01 06:00,A,5,2", "warning hours_of_another_month", "2024-01"),
    "a lost interval": ("generation", quarters("unit,MW", *["Alder,600"] * 3), "warning missing_intervals", "13:45 to 14:00"),
    "MW or MWh": ("generation", quarters("unit,Output", *["Alder,600"] * 4), "error wrong_unit", "MW or MWh"),
    "two sequences": ("mho_schedules", quarters("transaction,MW,sequence", *["A,5,1", "A,9,2"] * 2), "warning differs_within_hour", "sequence"),
    "a unit misspelled": ("generation", f"date,HE,Alder,Brich\n{D},14,600,400", "error unknown_name", "Brich"),
    "daylight time in January": ("generation", f"hour_beginning,unit,mwh\n{D}T13:00-04:00,Alder,6", "warning doubtful_offset", "-04:00"),
    "a zone in free text": ("generation", f"Unit output by the hour (CST)\n{ALDER}", "warning doubtful_clock", 'zone = "CST" under [read.generation]'),
    "standard time in free text": ("generation", f"The meters keep Central Standard Time.\n{ALDER}", "warning doubtful_clock", "row 1"),
    "an edge in free text": ("generation", f"Output by unit and hour beginning\ndate,Hour,unit,mwh\n{D},13,Alder,600", "warning doubtful_clock", 'time_stamps = "beginning"'),
    "a unit in free text": ("generation", f"Output of each plant (kWh)\ndate,HE,unit,Energy\n{D},14,Alder,600", "warning wrong_unit", 'units = { mwh = "kWh" }'),
    "a month in free text": ("fuel_actual", f"Coal burned at our plants in December 2023\n{FUEL}", "warning other_month", "December"),
    "a void file": ("generation", f"SUPERSEDED - see version 2\n{ALDER}", "warning doubtful_status", "SUPERSEDED"),
    "a historian's quality": ("generation", f"{GEN[:-1]},Quality\n{D},14,Alder,600,Bad", "warning doubtful_status", 'leave_out = { "Quality" = ["Bad"] }'),
    "a historian's flag": ("generation", f"{GEN[:-1]},Questionable\n{D},14,Alder,600,TRUE", "warning doubtful_status", "Questionable"),
    "a status that is not listed": ("mho_schedules", f"{MHO[:-1]},Booking Status\n{D},14,A,50,2,Cancelled", "warning doubtful_status", "leave_out"),
    "units that are not listed": ("generation", f"date,HE,unit,Energy,Measured In\n{D},14,Alder,600,kWh", "warning doubtful_column", "unit_of_measure"),
    "zones that are not listed": ("generation", f"{GEN[:-1]},Clock\n{D},14,Alder,600,CST", "warning doubtful_column", '"zone"'),
    "a header of hours alone": ("native_load", f"Hour ending,9,HE\n{D} 15:15,x,1.9,{D} 13:30,\nB0,y,600,{D} 13:30,14", "error no_header", "date"),
    "the month of the books": ("fuel_actual", f"Accounting Month,{FUEL[:29]}\n2024-02,Alder,1", "warning other_month", "folder"),
    "a gas day": ("fuel_prices", f"Gas Day,unit,$/MMBtu\n{D},Alder,3", "warning doubtful_clock", "9:00"),
    "a header of their own": ("generation", f"date,HE,unit,TLM\n{D},14,Alder,6", "error missing_column", "columns = {"),
}
# fmt: on


@pytest.mark.parametrize("name", READ)
def test_what_a_file_says_plainly_is_read(case, name):
    table, export, plain = READ[name]
    pool = case()
    meant = pool.write(table, f"{plain}\n").parsed().frames[table]
    parsed = pool.write(table, f"{export}\n").parsed()
    assert [str(finding) for finding in parsed.findings] == []
    assert parsed.frames[table][list(meant)].to_csv(index=False) == meant.to_csv(index=False)


@pytest.mark.parametrize("name", QUESTIONED)
def test_what_can_be_read_two_ways_is_questioned_by_name(case, name):
    table, export, verdict, named = QUESTIONED[name]
    (finding,) = case().write(table, f"{export}\n").said()
    assert f"{finding.severity} {finding.code}" == verdict
    assert named in str(finding)


def test_any_slip_in_an_export_gives_tables_or_findings(case):
    pool, rng = case(), random.Random(11)
    for table in ("owners", "heat_rates", "generation", "mho_schedules", "fuel_estimated"):
        pool.file(table).unlink()  # only to save time
    for table, export, *_ in [*READ.values(), *QUESTIONED.values()] * max(ROUNDS // 12, 1):
        rows = list(csv.reader(export.splitlines()))
        for _ in range(rng.choice([1, 2])):
            if rows and rows[0]:
                mutate_rows(rows, rng)
        kept = pool.file(table).read_bytes() if pool.file(table).exists() else None
        assert all(one.path and one.message and one.remedy for one in pool.write(table, rows).said()), rows
        pool.write(table, kept) if kept else pool.file(table).unlink()


def test_a_header_can_be_mapped_for_all_tables_or_for_one(case):
    pool = case()
    before = pool.hashes()
    pool.replace("generation", "hour_ending,unit,mwh", "IV,Node,TLM").map("generation", "TLM", "{}000".format)
    pool.setting('columns = { "iv" = "hour_ending", generation = { Node = "unit", TLM = "kWh" } }')
    assert pool.hashes() == before


def test_a_column_or_a_title_under_ignore_is_not_obeyed(case):
    pool = case()
    before = pool.hashes()
    pool.set("mho_schedules", 2, Status="Cancelled").replace("generation", "date,", "Hours in UTC\ndate,")
    assert pool.setting('ignore = ["status", "Hours in UTC"]').hashes() == before
