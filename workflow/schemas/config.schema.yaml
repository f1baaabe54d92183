$schema: https://json-schema.org/draft/2020-12/schema
description: The exounmix configuration. config/README.md describes every key.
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
      tolerance: &tolerance {type: number, exclusiveMinimum: 0, maximum: 0.1}
      max_rank: {type: integer, minimum: 8, maximum: 4096}
  checkpoint_seconds: &not_negative {type: number, minimum: 0}
  memory_limit_mb: {type: [integer, "null"], minimum: 1}
  colours:
    type: object
    additionalProperties: {type: string, pattern: "^#[0-9a-fA-F]{6}$", description: 'a colour such as "#0072B2"'}

  methods:
    type: object
    additionalProperties: false
    properties: &methods
      l1tsv:
        type: object
        additionalProperties: false
        properties:
          <<: &paper_method
            lambda_x: &positive_or_auto
              type: [number, string]
              exclusiveMinimum: 0
              pattern: ^auto$
              description: a positive number or auto
            scale_to_data: {type: boolean}
            start: {enum: [paper, random, colours]}
            starts:
              type: array
              minItems: 1
              uniqueItems: true
              items: &seed {type: integer, minimum: 0, maximum: 4294967295}
            stop: {enum: [last, least_residual]}
            iterations: &count {type: integer, minimum: 1}
            steps: *count
            rank_tolerance: *tolerance
          lambda_l1: *positive
          lambda_tsv: *positive
          map_step: {enum: [published, printed]}
          sweep:
            type: object
            additionalProperties: false
            properties:
              lambda_l1: &values {type: array, maxItems: 200, items: *positive}
              lambda_tsv: *values
              lambda_x: *values
      trace:
        type: object
        additionalProperties: false
        properties:
          <<: *paper_method
          lambda_a: *positive
          non_negative: {type: boolean}
          sweep: &sweep_a_x
            type: object
            additionalProperties: false
            properties: {lambda_a: *values, lambda_x: *values}
      tikhonov:
        type: object
        additionalProperties: false
        properties:
          <<: *paper_method
          lambda_a: *positive
          algorithm: {enum: [newton, block]}
          tolerance: *tolerance
          sweep: *sweep_a_x
      fractional:
        type: object
        additionalProperties: false
        properties:
          lambda_tsv: *positive_or_auto
          lambda_x: *positive
          purity: *not_negative
          folds: {type: integer, minimum: 2, maximum: 12}
          replicates: {type: integer, minimum: 3, maximum: 1000}
          iterations: *count
          tolerance: *tolerance
          rank_tolerance: *tolerance
          sweep:
            type: object
            additionalProperties: false
            properties:
              lambda_tsv: *values
              lambda_x: *values
              purity: {type: array, items: *not_negative}
              components:
                type: array
                items: &components {type: integer, minimum: 2, maximum: 12}

  cloudless:
    type: object
    additionalProperties: false
    properties: &cloudless
      <<: *methods
      times: &times {type: integer, minimum: 12, maximum: 1000000}
      true_nside: *nside
      noise: &noise {type: number, minimum: 0, maximum: 1}
      seed: *seed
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
          eccentricity: {type: number, minimum: 0, maximum: 0.99}
          periastron_phase_deg: *angle

  epic:
    type: object
    additionalProperties: false
    properties:
      <<: *methods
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
        <<: [*methods, &entry {
          method: {enum: [fractional, l1tsv, trace, tikhonov]},
          components: *components,
          nside: *nside,
        }]
        light_curve: &path {type: string, minLength: 1}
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
            epoch: {type: [number, string]}

  simulations:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        <<: [*cloudless, *entry]
        land_cover: *path
        rotation_deg: {type: array, minItems: 3, maxItems: 3, items: *angle}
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
        first_day: {type: number}
        duration_days: *positive

  robustness:
    type: object
    additionalProperties: false
    properties: {cases: {type: integer, minimum: 1, maximum: 99}, seed: *seed}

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
      modis_2019: *source
