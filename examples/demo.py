"""Two analyses of bundled data, and a report. Run it with `make demo`."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import recsurv as rs

folder = Path("demo-output")
folder.mkdir(exist_ok=True)
print("The first run compiles some loops, which later runs reuse.\n")

print("Bladder tumour recurrences by treatment, with simultaneous 95% bands (months)")
band = rs.mean_function(rs.datasets.bladder(), by="treatment").band(rng=1)
print(band.at([12, 24, 36]).round(2).to_string(index=False), end="\n\n")
band.plot().set(xlabel="Months since randomisation", ylabel="Mean number of recurrences")
plt.savefig(folder / "bladder.png", dpi=150)

print("New diagnoses in the NAFLD cohort, by age, body mass index and sex")
model = rs.single_index(rs.datasets.nafld(), "age + bmi + sex", rng=1)
print(model, end="\n\n")
model.plot()
plt.savefig(folder / "nafld.png", dpi=150)

report = rs.report(
    rs.datasets.bladder(),
    by="treatment",
    horizon=36,
    unit="months",
    per="100 years",
    title="Recurrences of bladder tumours",
    path=folder / "report.html",
)
print("The bladder trial's ratios to placebo, from its report")
print(report.summary().drop(columns="question").round(2).to_string(index=False), end="\n\n")

print(f"The figures are {folder / 'bladder.png'} and {folder / 'nafld.png'}.")
print(f"The report is {folder / 'report.html'}: open it in a browser.")
if sys.stdout.isatty() and plt.get_backend().lower() != "agg":
    plt.show()
