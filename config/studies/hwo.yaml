# What would the Habitable Worlds Observatory see of the Earth, by full simulation? For the yield of
# real stars, which is far quicker, see hwo-yield.yaml.
inputs: bundled # so nothing is downloaded
studies:
  hwo:
    simulation:
      land_cover: modis-2019
      orbit: {obliquity_deg: 23.4}
      hide_spin: true
      atmosphere: true
      glint: true
      clouds: true
      bands_um: [[0.40, 0.48], [0.48, 0.57], [0.57, 0.68], [0.68, 0.78], [0.78, 0.90]]
      visits: {count: 15, exposure_hours: 2, uneven: true}
      posterior: {chains: 2, draws: 500} # fewer than usual, as only the means are scored
    vary:
      telescope.diameter_m: [6, 8]
      star.distance_pc: [3, 5, 10]
      visits.days: [1, 2, 4]
    planets: 3
