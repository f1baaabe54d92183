# Fetch the paper's inputs (land cover, spectra and the DSCOVR light curve) and convert them to netCDF.


rule fetch_source:
    """Fetch one published input, from the mirror or its pinned address, and verify its checksum."""
    output:
        "results/sources/{file}",
    log:
        "results/logs/fetch_source/{file}.log",
    wildcard_constraints:
        file="|".join(map(re.escape, FILES.values())),
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        sha256=lambda w: config["sources"][SOURCES[w.file]]["sha256"],
        source=lambda w: SOURCES[w.file],
    script:
        script_file("fetch_source")


rule mark_inputs:
    """Record whether an experiment uses published or bundled inputs, and remove stale figures."""
    output:
        "results/inputs/{experiment}-is-{mode}.txt",
    log:
        "results/logs/mark_inputs/{experiment}-{mode}.log",
    wildcard_constraints:
        experiment="cloudless|epic",
        mode="published|bundled",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        notice=lambda w: NOTICES[DATASETS[w.experiment][w.mode]],
        made_from=lambda w: plan.made_from(w.experiment),
        code=code_hash("mark_inputs"),
    script:
        script_file("mark_inputs")


rule ingest_class_map:
    """Read the authors' MODIS 2008 land-cover map."""
    input:
        source_path("class_map"),
    output:
        "results/inputs/modis-2008.nc",
    log:
        "results/logs/ingest_class_map.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        code=code_hash("ingest_class_map"),
    script:
        script_file("ingest_class_map")


rule ingest_spectrum:
    """Read the published reflection spectrum of one surface."""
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
        "../../../environment.yml"
    params:
        code=code_hash("ingest_spectrum"),
    script:
        script_file("ingest_spectrum")


rule ingest_epic:
    """Convert the DSCOVR/EPIC radiances to reflectances, drop bad frames, and add the geometry."""
    input:
        series=source_path("epic"),
        orbit=bundled_file("dscovr_orbit.json"),
    output:
        "results/dscovr/light_curve.nc",
    log:
        "results/logs/dscovr/ingest_epic.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        recipe=plan.datasets["dscovr"].recipe,
        nside=config["nside"],
        code=code_hash("ingest_epic"),
    script:
        script_file("ingest_epic")


rule ingest_bundled_map:
    """Read the bundled MODIS 2019 land-cover map."""
    input:
        bundled_file("modis_2019_nside32.txt"),
    output:
        "results/inputs/modis-2019.nc",
    log:
        "results/logs/ingest_bundled_map.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        code=code_hash("ingest_bundled_map"),
    script:
        script_file("ingest_bundled_map")


rule ingest_modis_raster:
    """Sample the MODIS 2019 land-cover raster (MCD12C1) on a HEALPix grid of nside 32."""
    input:
        source_path("modis_2019"),
    output:
        "results/inputs/modis-2019-raster.nc",
    log:
        "results/logs/ingest_modis_raster.log",
    localrule: True
    conda:
        "../../../environment.yml"
    params:
        code=code_hash("ingest_modis_raster"),
    script:
        script_file("ingest_modis_raster")


rule bundle_inputs:
    """Rebuild the bundled inputs. To ship them, copy the two files to workflow/resources."""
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
        "../../../environment.yml"
    params:
        bands=PAPER_BANDS,
        code=code_hash("bundle_inputs"),
    script:
        script_file("bundle_inputs")
