# The files beside this one were made from it by 2c93ccf. All their data are simulated.
inputs: bundled
download: false
nside: 2
methods:
  l1tsv: {iterations: 20, steps: 30, starts: [32], lambda_x: auto, sweep: {lambda_x: [1, 10]}}
  trace: {non_negative: true, lambda_a: 1}
  tikhonov: {algorithm: block}
  fractional: {folds: 2, replicates: 3, sweep: {lambda_tsv: [0.1, 1], purity: [], components: []}}
simulations:
  small:
    land_cover: random
    times: 40
    true_nside: 4
    bands_um: [[0.4, 0.45], [0.55, 0.6], [0.65, 0.7], [0.85, 0.9]]
    orbit: {obliquity_deg: 60, eccentricity: 0.1, periastron_phase_deg: 40}
observations:
  seen:
    light_curve: seen.csv
    method: tikhonov
    flux_of_white_disc: 1.0e-9
    orbit: {inclination_deg: 60, obliquity_deg: 40, equinox_phase_deg: 90, orbital_period_days: 365.25, spin_period_days: 0.997, epoch: 3}
