# How many exo-Earths could the Habitable Worlds Observatory map? docs/forecast.md gives the assumptions.
studies:
  hwo-yield:
    engine: analytic
    stars: hpic
    cuts: {distance_pc: [0, 25], temperature_k: [3900, 7300]} # These are the F, G and K stars.
    mission_years: 5
    occurrence: 0.24
    total_days: 365
    simulation:
      land_cover: modis-2019
      orbit: {obliquity_deg: 23.4}
      hide_spin: true
      atmosphere: true
      glint: true
      clouds: true
      bands_um: [[0.40, 0.48], [0.48, 0.57], [0.57, 0.68], [0.68, 0.78], [0.78, 0.90]]
      visits: {count: 15, exposure_hours: 2, uneven: true}
    vary:
      telescope.diameter_m: [6, 8, 10]
      visits.days: [1, 2, 4]
    planets: 3
