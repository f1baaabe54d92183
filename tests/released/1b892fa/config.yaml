# The files beside this one were made from it by 1b892fa. All their data are simulated.
inputs: bundled
download: false
nside: 2
methods:
  fractional:
    {folds: 2, replicates: 3, iterations: 12, sweep: {lambda_tsv: [0.1, 1], purity: [], components: []}}
simulations:
  cloudy:
    land_cover: random
    true_nside: 4
    components: auto
    bands_um: [[0.4, 0.45], [0.55, 0.6], [0.65, 0.7], [0.85, 0.9]]
    noise: [0.01, 0.01, 0.02, 0.02]
    orbit: {obliquity_deg: 60, orbital_period_days: 30, spin_period_days: 1.3}
    visits: {count: 6, days: 3, exposures: 16}
    phase_angle_deg: [40, 130]
    clouds: {cover: 0.4, brightening: 2}
  hidden:
    land_cover: random
    true_nside: 4
    bands_um: [[0.4, 0.45], [0.55, 0.6], [0.65, 0.7], [0.85, 0.9]]
    orbit: {obliquity_deg: 60, orbital_period_days: 30, spin_period_days: 1.3}
    visits: {count: 7, days: 3, exposures: 14}
    hide_spin: true
