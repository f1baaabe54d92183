$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  The exounmix configuration. config/README.md describes every key. Each method declares its own
  keys, which plan/schema.py adds under methods, cloudless, epic and each entry.
type: object
additionalProperties: false
properties:
  inputs: {enum: [auto, published, bundled]}
  mirror: {type: string}
  download: {type: boolean}
  download_attempts: {type: integer, minimum: 1, maximum: 20}
  download_timeout_seconds: &positive {type: number, exclusiveMinimum: 0}
  nside: &nside {type: integer, enum: [2, 4, 8, 16, 32, 64, 128, 256]}
  kernel:
    type: object
    additionalProperties: false
    properties:
      tolerance: {type: number, exclusiveMinimum: 0, maximum: 0.1}
      max_rank: {type: integer, minimum: 8, maximum: 4096}
  checkpoint_seconds: {type: number, minimum: 0}
  memory_limit_mb: {type: [integer, "null"], minimum: 1}
  colours:
    type: object
    additionalProperties: {type: string, pattern: "^#[0-9a-fA-F]{6}$", description: 'a colour such as "#0072B2"'}
  materials: {type: object, additionalProperties: {type: string, minLength: 1}}
  figure_style: {type: [string, "null"], minLength: 1, description: "the path of a matplotlib style file, or null"}

  methods:
    type: object
    additionalProperties: false

  cloudless:
    type: object
    additionalProperties: false
    properties: &cloudless
      times: &times {type: integer, minimum: 12, maximum: 1000000}
      true_nside: *nside
      noise: &noise {type: number, minimum: 0, maximum: 1}
      seed: &seed {type: integer, minimum: 0, maximum: 4294967295}
      band_edges_um: {type: array, minItems: 3, maxItems: 1001, items: &microns {type: number, minimum: 0.05, maximum: 100}}
      orbit:
        type: object
        additionalProperties: false
        properties: &orbit
          inclination_deg: &half_turn {type: number, minimum: 0, maximum: 180}
          obliquity_deg: *half_turn
          equinox_phase_deg: &angle {type: number, minimum: -360, maximum: 360}
          orbital_period_days: *positive
          spin_period_days: *positive
          semi_major_axis_au: *positive
          eccentricity: {type: number, minimum: 0, maximum: 0.99}
          periastron_phase_deg: *angle
          planet_argument_of_periastron_deg: *angle
          star_argument_of_periastron_deg: *angle

  epic:
    type: object
    additionalProperties: false
    properties:
      first_date: &date {type: string, format: date, description: a date such as 2016-01-01}
      last_date: *date
      stride: {type: integer, minimum: 1, maximum: 500}
      components: {type: integer, minimum: 3, maximum: 7}
      simulation:
        type: object
        additionalProperties: false
        properties: {times: *times, noise: *noise, seed: *seed}

  observations:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [light_curve]
      properties:
        <<: &entry
          components: {type: integer, minimum: 2, maximum: 12}
          nside: *nside
        radius_earths:
          <<: &uncertain {type: [number, object], additionalProperties: false, required: [mean, sd]}
          exclusiveMinimum: 0
          properties: {mean: *positive, sd: &not_negative {type: number, minimum: 0}}
          description: "a positive number, or a mean and a standard deviation as in {mean: 1, sd: 0.2}"
        light_curve: {type: [string, array], minLength: 1, minItems: 1, items: &path {type: string, minLength: 1}}
        columns:
          type: object
          additionalProperties: false
          properties:
            time: {type: [string, array], minItems: 2, maxItems: 2, items: *path}
            time_unit: *path
            time_offset: {type: number}
            start: *path
            end: *path
            exposure: *path
            exposure_unit: *path
            flux: *path
            flux_unit: *path
            error: *path
            error_unit: *path
            band: *path
            wavelength_unit: *path
            wavelengths: {type: object, additionalProperties: {type: [number, string], exclusiveMinimum: 0}}
            mask: *path
            flags: {type: array, items: {type: number}}
            keep: {type: object, additionalProperties: {type: array, minItems: 1, items: {type: [number, string, boolean]}}}
            ignore: {type: array, items: *path}
        exposure_hours: {type: [number, array], minimum: 0, items: *positive}
        kernel: *path
        kernel_ordering: {enum: [ring, nested]}
        flux_of_white_disc: *positive
        simulated: {type: boolean}
        orbit:
          type: object
          additionalProperties: false
          required: [inclination_deg, obliquity_deg, equinox_phase_deg, orbital_period_days, spin_period_days]
          properties:
            <<: *orbit
            inclination_deg: &uncertain_inclination
              <<: [*uncertain, *half_turn]
              properties: {mean: *half_turn, sd: {type: number, minimum: 0, maximum: 30}}
              description: "an angle in degrees, or a mean and a standard deviation as in {mean: 62, sd: 6}"
            spin_period_days:
              type: [number, string, array]
              description: a number of days, auto, or a range such as [0.5, 2]
              exclusiveMinimum: 0
              pattern: ^auto$
              minItems: 2
              maxItems: 2
              items: {type: number, minimum: 0.01}
            obliquity_deg: {<<: [*half_turn], type: [number, string], pattern: ^auto$, description: an angle in degrees or auto}
            equinox_phase_deg: {<<: [*angle], type: [number, string], pattern: ^auto$, description: an angle in degrees or auto}
            epoch: &time
              <<: *uncertain
              type: [number, string, object]
              properties: {mean: {type: [number, string]}, sd: *not_negative}
              description: "a time, or a mean time and a standard deviation in days as in {mean: 2040-03-01, sd: 5}"
            time_of_periastron: *time

  simulations:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        <<: [*cloudless, *entry]
        radius_earths: *positive
        assumed_inclination_deg: *uncertain_inclination
        visit_offsets: *noise
        land_cover: *path
        land_cover_layer:
          type: [string, integer, object]
          minimum: 1
          minProperties: 1
          propertyNames: {pattern: "^-?\\d+$", description: "the number of a land-cover class"}
          additionalProperties: &layer {type: [string, integer], minimum: 1}
        land_cover_ordering: {enum: [ring, nested]}
        spectra_columns: {type: object, additionalProperties: *layer}
        rotation_deg: {type: array, minItems: 3, maxItems: 3, items: *angle}
        ice_caps_deg: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 90}
        blur_deg: {type: number, exclusiveMinimum: 0, maximum: 90}
        classes:
          type: object
          minProperties: 2
          maxProperties: 12
          additionalProperties: {type: array, items: {type: integer}}
        fill: {type: string}
        spectra: {type: object, additionalProperties: *path}
        bands_um:
          type: array
          minItems: 2
          maxItems: 1000
          items: {type: array, minItems: 2, maxItems: 2, items: *microns}
        noise:
          type: [number, array]
          minimum: 0
          maximum: 1
          items: {type: number, exclusiveMinimum: 0, maximum: 1}
        clouds:
          type: [object, boolean]
          additionalProperties: false
          properties:
            cover: {type: number, minimum: 0, maximum: 0.99}
            memory_days: *positive
            wind_deg_per_day: {type: array, minItems: 2, maxItems: 2, items: *angle}
            belts:
              type: array
              items:
                type: array
                minItems: 3
                maxItems: 3
                items: {type: number}
                prefixItems: [{type: number, minimum: -90, maximum: 90}, *positive, &odds {type: number, minimum: -10, maximum: 10}]
            belts_follow_star: {type: number, minimum: 0, maximum: 1}
            land_preference: *odds
            brightening: *positive
            spectrum: *path
            albedo: &share {type: number, exclusiveMinimum: 0, maximum: 1}
            file: *path
            variable: *path
            snow: {type: [array, string], items: *path}
            snow_spectrum: *path
            equinox_day: {type: number}
        air:
          type: [object, boolean]
          additionalProperties: false
          properties:
            pressure_bar: {type: number, exclusiveMinimum: 0, maximum: 10}
        atmosphere:
          type: [object, boolean]
          additionalProperties: false
          properties:
            pressure_bar: {type: number, exclusiveMinimum: 0, maximum: 10}
            haze_optical_depth: {type: number, minimum: 0, maximum: 5}
        glint:
          type: [object, boolean]
          additionalProperties: false
          properties:
            surface: {type: string}
            wind_m_per_s: {type: number, minimum: 0, maximum: 30}
            refractive_index: {type: number, exclusiveMinimum: 1, maximum: 3}
        telescope:
          type: object
          additionalProperties: false
          required: [diameter_m]
          properties:
            diameter_m: *positive
            throughput: *share
            core_throughput: {<<: *share, type: [number, string], minLength: 1}
            contrast: {type: [number, string], minimum: 0, maximum: 1, minLength: 1}
            inner_working_angle: *not_negative
            outer_working_angle: *positive
            noise_floor: {type: number, minimum: 0, maximum: 1}
            overhead_factor: {type: number, minimum: 1}
            overhead_seconds: *not_negative
            dark_current: *not_negative
        star:
          type: object
          additionalProperties: false
          required: [distance_pc]
          properties:
            distance_pc: *positive
            temperature_k: {type: number, minimum: 2000, maximum: 50000}
            luminosity_suns: *positive
            mass_suns: *positive
            exozodis: *not_negative
        visits:
          type: object
          additionalProperties: false
          required: [days]
          properties:
            count: &count {type: integer, minimum: 1}
            uneven: {type: boolean}
            start_days: {type: array, minItems: 1, items: {type: number}}
            days: *positive
            exposures: {type: integer, minimum: 2}
            exposure_hours: *positive
            bands_at_once: *count
        phase_angle_deg: {type: array, minItems: 2, maxItems: 2, items: *half_turn}
        hide_spin: {type: boolean}
        first_day: {type: number}
        duration_days: *positive

  studies:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        simulation: {type: object} # checked with each design's values in place
        vary: {type: object, additionalProperties: {type: array, minItems: 1}}
        engine: {enum: [simulation, analytic]}
        table: *path
        stars: *path
        columns:
          type: object
          additionalProperties: false
          properties:
            {name: *path, distance_pc: *path, parallax_mas: *path, temperature_k: *path, luminosity_suns: *path,
            log_luminosity: *path, radius_suns: *path, mass_suns: *path}
        cuts:
          type: object
          additionalProperties: false
          properties:
            distance_pc: &range {type: array, minItems: 2, maxItems: 2, items: {type: number}}
            temperature_k: *range
            luminosity_suns: *range
            mass_suns: *range
        mission_years: *positive
        occurrence: *share
        total_days: *positive
        draw: {type: object, additionalProperties: *range}
        planets: *count
        goal:
          type: object
          additionalProperties: false
          properties: {skill: {type: number, maximum: 1}, land_correlation: *share, share: *share}

  random_starts: {type: array, minItems: 1, uniqueItems: true, items: *seed}

  robustness:
    type: object
    additionalProperties: false
    properties:
      cases: {type: integer, minimum: 1, maximum: 99}
      varied_cases: {type: integer, minimum: 1, maximum: 99}
      cloudy_cases: {type: integer, minimum: 1, maximum: 99}
      spin_cases: {type: integer, minimum: 1, maximum: 99}
      seed: *seed

  sources:
    type: object
    additionalProperties: false
    properties:
      class_map: &source
        type: object
        additionalProperties: false
        properties:
          url: {type: string}
          sha256: {type: string, pattern: "^[0-9a-f]{64}$", description: 64 hexadecimal digits}
      soil: *source
      vegetation: *source
      ocean: *source
      cloud: *source
      epic: *source
      hpic: *source
      modis_2019: *source
