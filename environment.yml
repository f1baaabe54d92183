# The dependencies of pyproject.toml, at the versions of requirements.lock.
name: exounmix
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - astropy==8.0.3
      - healpy==1.20.1
      - jsonschema==4.26.0
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - netCDF4==1.7.5.1.post1
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - psutil==7.2.2
      - pyerfa==2.0.1.5
      - Pygments==2.21.0
      - PyYAML==6.0.5
      - rasterio==1.4.4
      - requests==2.34.2
      - scipy==1.17.1
      - snakemake==9.27.1
      - snakemake-executor-plugin-slurm==2.8.0
      - tabulate==0.10.0
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
      - urllib3==2.8.1
      - xarray==2026.9.0
