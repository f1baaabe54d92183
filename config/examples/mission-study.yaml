# A simulated observation of the Earth, for a mission study. Whatever is left out is as in the paper.
simulations:
  my-earth:
    method: posterior
    land_cover: modis-2019
    times: 300
    noise: 0.02
    bands_um: [[0.45, 0.50], [0.55, 0.60], [0.65, 0.70], [0.75, 0.80], [0.85, 0.90]]
    orbit: {inclination_deg: 70, eccentricity: 0.2, periastron_phase_deg: 40}
