"""Write the summary of one observation or simulation, as Markdown and as HTML."""

from exounmix.atomic import write_text
from exounmix.job import Job, run
from exounmix.registry import POSTERIOR
from exounmix.report.entry_summary import entry_page, rendered
from exounmix.report.posterior_summary import posterior_page
from exounmix.store import load


def main(job: Job) -> None:
    results = {role: load(path) for role, path in job.input.items()}
    title = job.wildcards.dataset + " (simulated)" * int(results["fit"].simulated)
    page = (posterior_page if results["fit"].method == POSTERIOR else entry_page)(**results)
    write_text(job.output.markdown, rendered(title, page, html=False))
    write_text(job.output.html, rendered(title, page, html=True))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
