# The Earth through an 8 m telescope at 5 pc, simulated: see docs/simulations.md.
inputs: bundled # so nothing is downloaded
simulations:
  earth-at-5pc:
    method: posterior
    telescope: {diameter_m: 8}
    star: {distance_pc: 5}
    land_cover: modis-2019
    orbit: {inclination_deg: 60}
    bands_um: [[0.40, 0.48], [0.48, 0.57], [0.57, 0.68], [0.68, 0.78], [0.78, 0.90]]
    visits: {count: 15, days: 2, exposure_hours: 2}
    atmosphere: true
    glint: true
    clouds: true
