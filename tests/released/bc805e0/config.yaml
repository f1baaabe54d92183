# The release bc805e0 made the files in results/ from this config. All their data are simulated.
inputs: bundled
download: false
nside: 2
methods:
  posterior: {chains: 2, warmup: 20, draws: 20, seed: 1}
  fractional:
    folds: 2
    replicates: 3
    sweep: {lambda_tsv: [0.1, 1], purity: [], components: []}
# The paper's simulation, which is the dataset earth-2019.
cloudless:
  times: 40
  true_nside: 4
  l1tsv: {iterations: 20, steps: 30, lambda_x: 0.01}
  trace: {iterations: 20, steps: 30, lambda_a: 0.1, lambda_x: 0.01}
  tikhonov: {lambda_a: 0.01, lambda_x: 0.01}
simulations:
  # A cloudy planet with an atmosphere and ocean glint, seen through a telescope.
  cloudy:
    method: posterior
    land_cover: random
    true_nside: 4
    telescope: {diameter_m: 8, contrast: 1.0e-10}
    star: {distance_pc: 2, exozodis: 2}
    orbit: {inclination_deg: 80, obliquity_deg: 60}
    bands_um: [[0.4, 0.5], [0.6, 0.7], [0.75, 0.9]]
    visits: {count: 6, days: 2, exposure_hours: 4}
    air: {pressure_bar: 0.5}
    glint: {wind_m_per_s: 10}
    clouds: {cover: 0.5, memory_days: 1}
  # A clear planet whose rotation period and spin axis must be found.
  hidden:
    land_cover: random
    true_nside: 4
    orbit: {obliquity_deg: 60, orbital_period_days: 30, spin_period_days: 1.3}
    bands_um: [[0.4, 0.5], [0.6, 0.7], [0.75, 0.9]]
    visits: {count: 7, days: 2, exposure_hours: 4}
    hide_spin: true
studies:
  distances:
    simulation:
      true_nside: 4
      telescope: {diameter_m: 8}
      bands_um: [[0.4, 0.5], [0.6, 0.7], [0.75, 0.9]]
      visits: {count: 6, days: 1, exposure_hours: 4}
      glint: true
    vary: {star.distance_pc: [5, 60]}
    draw: {star.exozodis: [1, 3]}
    planets: 1
    goal: {skill: 0.2, share: 0.5}
