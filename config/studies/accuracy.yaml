# The simulated planets of docs/accuracy.md. Each study's name is a target.
# Some studies read their cloud from observed.nc, a year of the Earth's, or from climate.nc, a year
# of a climate model's. docs/accuracy.md says which files were used.
inputs: bundled # so nothing is downloaded
studies:
  faint: # The signal-to-noise ratio in an hour is about 8 at 5 pc, and about 2.5 at 11 pc.
    simulation:
      <<: &telescope
        telescope: {diameter_m: 8}
        bands_um: [[0.40, 0.48], [0.48, 0.57], [0.57, 0.68], [0.68, 0.78], [0.78, 0.90]]
      visits: {count: 8, days: 2, exposure_hours: 1}
    vary:
      star.distance_pc: [5, 11]
      method: [posterior, fractional]
    table: cases/faint.csv
    planets: 1

  # The cases of `robustness` with three surfaces and 1% noise.
  bright-clear: {table: cases/bright-clear.csv, planets: 1}
  bright-mixed: {table: cases/bright-mixed.csv, planets: 1}
  bright-cloudy: {table: cases/cloudy.csv, planets: 1}

  wet:
    simulation:
      <<: *telescope
      star: {distance_pc: 5}
      orbit: {inclination_deg: 70}
      phase_angle_deg: [0, 150]
      visits: {count: 16, days: 2, exposure_hours: 2}
      clouds: {albedo: 0.5}
      posterior: {draws: 400}
    table: cases/wet.csv
    planets: 1

  dry: # The signal-to-noise ratio is about 27 at 1.9 pc, and about 90 at 0.6 pc.
    simulation:
      <<: *telescope
      visits: {count: 16, days: 2, exposure_hours: 2}
      posterior: {chains: 2, draws: 700}
    table: cases/dry.csv
    planets: 1

  earths:
    simulation: &earth
      <<: *telescope
      star: {distance_pc: 5}
      land_cover: modis-2019
      orbit: {obliquity_deg: 23.4}
      air: true
      glint: true
      clouds: {file: climate.nc, albedo: 0.36, brightening: 3}
      visits: {count: 15, days: 2, exposure_hours: 2}
    table: cases/earths.csv
    planets: 1

  earth-spins:
    simulation: {<<: *earth, hide_spin: true}
    table: cases/earth-spins.csv
    planets: 1

  earth-glint:
    simulation: {<<: *earth, seed: 6026, posterior: {chains: 2, draws: 700}}
    draw:
      orbit.inclination_deg: [55, 75]
    vary:
      star.distance_pc: [5, 2.7, 1.9]
      visits.days: [2, 6]
    planets: 3

  # These have the atmosphere with multiple scattering, which the fit does not model. The
  # signal-to-noise ratio in an hour is 10 at 4.4 pc, 20 at 2.5 pc, 30 at 1.75 pc and 60 at 0.9 pc.
  dry-earths:
    simulation:
      <<: &realistic
        <<: *telescope
        land_cover: modis-2019
        orbit: {obliquity_deg: 23.4}
        atmosphere: true
        clouds: true
        visits: {count: 15, days: 2, exposure_hours: 2}
      posterior: {chains: 2, draws: 700}
    table: cases/dry-earths.csv
    planets: 1

  wet-earths:
    simulation: {<<: *realistic, glint: true, posterior: {chains: 2, draws: 700}}
    vary:
      star.distance_pc: [1.75, 4.4]
    table: cases/wet-earths.csv
    planets: 1

  uncertain-orbits:
    simulation: {<<: *realistic, glint: true, clouds: {file: observed.nc}, star: {distance_pc: 4.4}}
    table: cases/uncertain-orbits.csv
    planets: 1

  # These Earths have the observed cloud and isotropic inclinations. The signal-to-noise ratio is 3.5
  # at 9 pc, and 2 at 12 pc.
  observed-earths:
    simulation: &observed {<<: *realistic, glint: true, clouds: {file: observed.nc}}
    table: cases/observed-earths.csv
    planets: 12

  # The forecasts in closed form are checked on these, so their fits have short chains.
  forecast-check:
    simulation:
      <<: *observed
      hide_spin: true
      visits: {exposure_hours: 2, uneven: true}
      posterior: {chains: 2, draws: 500}
    table: cases/forecast-check.csv
    planets: 8

  uniform-planets:
    simulation:
      <<: *observed
      hide_spin: true
      glint: false
      clouds: true
      star: {distance_pc: 4.4}
      visits: {exposure_hours: 2, uneven: true}
      visit_offsets: 0.1
      spectra: {soil: ocean, vegetation: ocean}
    table: cases/uniform-planets.csv
    planets: 1

  barren: # Two of its soils are salorthid.txt and camborthid.txt, from the ECOSTRESS library.
    simulation: {<<: *observed, clouds: true, posterior: {chains: 2, draws: 600}}
    table: cases/barren.csv
    planets: 1
