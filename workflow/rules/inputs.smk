# Fetching the sources, and reading them and the user's files into netCDF.


rule fetch_source:
    """Fetch one source, from the mirror or its pinned address, and verify its checksum."""
    output:
        "results/sources/{file}",
    log:
        "results/logs/fetch_source/{file}.log",
    wildcard_constraints:
        file="|".join(map(re.escape, FILES.values())),
    localrule: True
    conda:
        "../../environment.yml"
    params:
        sha256=lambda w: config["sources"][SOURCES[w.file]]["sha256"],
        source=lambda w: SOURCES[w.file],
    script:
        script_file("fetch_source")


rule mark_inputs:
    """Record which inputs an experiment's figures show, and remove those of the other inputs."""
    output:
        "results/inputs/{experiment}-is-{mode}.txt",
    log:
        "results/logs/mark_inputs/{experiment}-{mode}.log",
    wildcard_constraints:
        experiment="cloudless|epic",
        mode="published|bundled",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        notice=lambda w: NOTICES[DATASETS[w.experiment][w.mode]],
        made_from=lambda w: plan.made_from(w.experiment),
        code=code_hash("mark_inputs"),
    script:
        script_file("mark_inputs")


rule ingest_class_map:
    """Read the paper's MODIS 2008 class map."""
    input:
        source_path("class_map"),
    output:
        "results/inputs/modis-2008.nc",
    log:
        "results/logs/ingest_class_map.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=code_hash("ingest_class_map"),
    script:
        script_file("ingest_class_map")


rule ingest_spectrum:
    """Read one of the published spectra."""
    input:
        lambda w: source_path(w.surface),
    output:
        "results/inputs/{surface}_spectrum.nc",
    log:
        "results/logs/ingest_spectrum/{surface}.log",
    wildcard_constraints:
        surface="|".join(BUILT_IN_SPECTRA),
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=code_hash("ingest_spectrum"),
    script:
        script_file("ingest_spectrum")


rule ingest_modis_raster:
    """Sample the real MCD12C1 2019 raster at nside 32."""
    input:
        source_path("modis_2019"),
    output:
        "results/inputs/modis-2019-raster.nc",
    log:
        "results/logs/ingest_modis_raster.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=code_hash("ingest_modis_raster"),
    script:
        script_file("ingest_modis_raster")


rule bundle_inputs:
    """Remake the bundled inputs. Copy the two files to workflow/resources to ship them."""
    input:
        cover="results/inputs/modis-2019-raster.nc",
        spectra=expand("results/inputs/{surface}_spectrum.nc", surface=BUILT_IN_SPECTRA),
    output:
        cover="results/inputs/modis_2019_nside32.txt",
        means="results/inputs/band_means.csv",
    log:
        "results/logs/bundle_inputs.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        bands=PAPER_BANDS,
        code=code_hash("bundle_inputs"),
    script:
        script_file("bundle_inputs")


rule ingest_bundled_map:
    """Read the bundled MODIS 2019 class map."""
    input:
        bundled_file("modis_2019_nside32.txt"),
    output:
        "results/inputs/modis-2019.nc",
    log:
        "results/logs/ingest_bundled_map.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=code_hash("ingest_bundled_map"),
    script:
        script_file("ingest_bundled_map")


rule ingest_library:
    """Read the bundled spectra, with which a posterior's are compared."""
    input:
        bundled_file("band_means.csv"),
    output:
        "results/inputs/library.nc",
    log:
        "results/logs/ingest_library.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        code=code_hash("ingest_library"),
    script:
        script_file("ingest_library")


rule ingest_epic:
    """Turn the EPIC series into screened reflectances with their geometry."""
    input:
        series=source_path("epic"),
        orbit=bundled_file("dscovr_orbit.json"),
    output:
        "results/dscovr/light_curve.nc",
    log:
        "results/logs/dscovr/ingest_epic.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        recipe=plan.datasets["dscovr"].recipe,
        nside=config["nside"],
        code=code_hash("ingest_epic"),
    script:
        script_file("ingest_epic")


rule ingest_observation:
    """Read a user's light curve and its geometry."""
    input:
        unpack(lambda w: ask(plan.observation_inputs, w.dataset)),
    output:
        "results/{dataset}/light_curve.nc",
        lengths="results/{dataset}/size.json",
    log:
        "results/logs/{dataset}/ingest_observation.log",
    wildcard_constraints:
        dataset=plan.names("observation", seeks_spin=False),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=lambda w, input, attempt: needs.megabytes(600 + 40 * input.size_mb, attempt),
        runtime=lambda w, input, attempt: needs.minutes(40 + input.size_mb / 2, attempt),
    params:
        recipe=lambda w: dataset_of(w).recipe,
        nside=lambda w: dataset_of(w).size.nside,
        code=code_hash("ingest_observation"),
    script:
        script_file("ingest_observation")
