# The tutorial's observation: see docs/tutorial.md.
observations:
  my-planet:
    light_curve: my-planet.csv
    simulated: true # This labels every figure as simulated. Leave it out for real data.
    method: posterior
    components: 3
    exposure_hours: 0 # These exposures are instantaneous. A column may give the length instead.
    flux_of_white_disc: 1.8e-9 # (radius / semi-major axis)², for a flux ratio
    orbit:
      inclination_deg: 60
      obliquity_deg: 40
      equinox_phase_deg: 90
      orbital_period_days: 365.25
      spin_period_days: 0.997
    posterior: {chains: 2, warmup: 150} # The default is four chains, which take longer.
  unknown-spin:
    light_curve: my-planet.csv
    simulated: true
    method: posterior
    exposure_hours: 0
    orbit:
      inclination_deg: 60
      orbital_period_days: 365.25
      spin_period_days: [0.9, 2]
      obliquity_deg: auto
      equinox_phase_deg: auto
