"""Write results/summary.md: the paper's claims beside what this run measured."""

from pathlib import Path

import yaml

from exounmix.atomic import write_text
from exounmix.claims.cloudless import cloudless_claims
from exounmix.claims.dscovr import epic_claims
from exounmix.claims.table import summary
from exounmix.job import Job, run
from exounmix.store import load


def main(job: Job) -> None:
    data = {int(Path(path).stem[-2:]): load(path) for path in job.input.figures}
    sections = [
        ("Cloudless Earth", data[4].origin, cloudless_claims(data[4], data[9], data[10])),
        ("DSCOVR", data[7].origin, epic_claims(data[5], data[6], data[7], data[8])),
    ]
    paper = yaml.load(Path(job.input.paper_settings).read_bytes(), yaml.BaseLoader)
    changed = {
        key: (value, paper.get(key, "not set"))
        for key, value in job.params.settings.items()
        if value != paper.get(key)
    }
    fits = [load(path) for path in job.input.fits]
    write_text(job.output.markdown, summary(sections, "github", changed, fits))
    write_text(job.output.html, summary(sections, "html", changed, fits))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
