"""Write results/robustness.md, the tables of the robustness cases."""

from exounmix.atomic import write_text
from exounmix.job import Job, run
from exounmix.robustness.tables import cloudy_table, kinds_table, robustness_table
from exounmix.store import load


def main(job: Job) -> None:
    epic = [load(path) for path in job.input.epic]
    tables = [robustness_table(load(job.input.cases), epic), cloudy_table(load(job.input.cloudy))]
    write_text(job.output[0], "\n".join([*tables, kinds_table(load(job.input.kinds))]))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
