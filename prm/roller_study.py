#!/usr/bin/env python3
"""A parameter study from Python: the peak pressure under the roller of hertz.prm.

Usage: python3 roller_study.py [PROGRAM], where PROGRAM is latincut unless you name another path.
"""

import csv
import json
import math
import subprocess
import sys
from pathlib import Path

PROGRAM = sys.argv[1] if len(sys.argv) > 1 else "latincut"
MODEL = Path(__file__).with_name("hertz.prm")
FOLDER = Path("output", "roller_study")

# One run for each row: the load per length, and the block's modulus.
FOLDER.mkdir(parents=True, exist_ok=True)
table = FOLDER.resolve() / "runs.csv"
with table.open("w", newline="") as file:
    csv.writer(file).writerows(
        [("P", "E"), *((load, modulus) for modulus in (70e3, 210e3) for load in (1e3, 2e3, 4e3))])

# P is a constant of the model already, and E becomes one here.
settings = ["Constants/E=70e3", "Bodies/block/Young modulus=E", "Study/Type=sweep",
            f"Study/Table={table}"]

# Any exit status but 0 raises an error, so no failed run is taken for a result.
subprocess.run([PROGRAM, str(MODEL), "--output", str(FOLDER), "--quiet",
                *(f"--set={setting}" for setting in settings)], check=True)

print("P      E       pressure  Hertz")
for run in json.loads((FOLDER / "summary.json").read_text())["study"]["rows"]:
    load, modulus = run["constants"]["P"], run["constants"]["E"]
    pressure = run["interfaces"]["block:roller"]["max_pressure"]
    contact_modulus = 1 / ((1 - 0.3**2) / modulus + (1 - 0.3**2) / 210e3)
    hertz = math.sqrt(load * contact_modulus / (math.pi * 50))
    print(f"{load:<6g} {modulus:<7g} {pressure:<9.0f} {hertz:.0f}")
