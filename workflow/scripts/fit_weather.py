"""The weather in one light curve."""

from exounmix.fitting.weather import weather_dataset
from exounmix.job import Job, run
from exounmix.store import load, save


def main(job: Job) -> None:
    save(weather_dataset(load(job.input.curve), load(job.input.kernel)), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
