# The settings that reproduce Kuwata et al. (2022), as exounmix/plan/paper_settings.py lists them.
# results/summary.md names every setting of a run that differs from this record. This file sets
# nothing: change settings in a config file.
nside: 16
kernel.tolerance: 1e-05
kernel.max_rank: 512
inputs: published
cloudless.times: 512
cloudless.true_nside: 32
cloudless.noise: 0.01
cloudless.seed: 34
cloudless.band_edges_um: 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9
cloudless.orbit.inclination_deg: 45
cloudless.orbit.obliquity_deg: 23.4
cloudless.orbit.equinox_phase_deg: 90
cloudless.orbit.orbital_period_days: 365.2421904
cloudless.orbit.spin_period_days: 0.9972695792
cloudless.l1tsv.sweep.lambda_x: 3.16227766, 10, 31.6227766, 100, 316.227766, 1000, 3162.27766
cloudless.l1tsv.sweep.lambda_l1: 1e-05, 3.16227766e-05, 0.0001, 0.000316227766, 0.001, 0.00316227766, 0.01
cloudless.l1tsv.sweep.lambda_tsv: 3.16227766e-06, 1e-05, 3.16227766e-05, 0.0001, 0.000316227766, 0.001, 0.00316227766
cloudless.l1tsv.lambda_l1: 0.000316227766
cloudless.l1tsv.lambda_tsv: 0.0001
cloudless.l1tsv.lambda_x: 100
cloudless.l1tsv.scale_to_data: False
cloudless.l1tsv.start: paper
cloudless.l1tsv.starts: 34
cloudless.l1tsv.stop: last
cloudless.l1tsv.iterations: 1000
cloudless.l1tsv.steps: 200
cloudless.l1tsv.map_step: published
cloudless.l1tsv.rank_tolerance: 0.005
cloudless.trace.sweep.lambda_x: 251.1886432, 501.1872336, 1000, 1995.262315, 3981.071706, 7943.282347, 15848.93192
cloudless.trace.sweep.lambda_a: 15.84893192, 31.6227766, 63.09573445, 125.8925412, 251.1886432, 501.1872336, 1000
cloudless.trace.lambda_a: 125.8925412
cloudless.trace.lambda_x: 1995.262315
cloudless.trace.scale_to_data: False
cloudless.trace.start: paper
cloudless.trace.starts: 34
cloudless.trace.stop: last
cloudless.trace.iterations: 500
cloudless.trace.steps: 1000
cloudless.trace.non_negative: False
cloudless.trace.rank_tolerance: 0.0001
cloudless.tikhonov.sweep.lambda_x: 1, 10, 31.6227766, 100, 1000, 10000, 100000
cloudless.tikhonov.sweep.lambda_a: 0.0177827941, 0.0316227766, 0.05623413252, 0.1, 0.316227766, 1, 3.16227766
cloudless.tikhonov.lambda_a: 0.1
cloudless.tikhonov.lambda_x: 100
cloudless.tikhonov.scale_to_data: False
cloudless.tikhonov.start: paper
cloudless.tikhonov.starts: 34
cloudless.tikhonov.stop: last
cloudless.tikhonov.iterations: 200
cloudless.tikhonov.steps: 200
cloudless.tikhonov.algorithm: newton
cloudless.tikhonov.tolerance: 1e-06
cloudless.tikhonov.rank_tolerance: 0.0004
epic.first_date: 2016-01-01
epic.last_date: 2017-10-17
epic.stride: 4
epic.components: 4
epic.l1tsv.sweep.lambda_x: 10000000, 100000000, 1000000000, 1e+10, 1e+11, 1e+12, 1e+13
epic.l1tsv.sweep.lambda_l1: 0.0001, 0.001, 0.00316227766, 0.01, 0.0316227766, 0.1, 1
epic.l1tsv.sweep.lambda_tsv: 0.0001, 0.001, 0.00316227766, 0.01, 0.0316227766, 0.1, 1
epic.l1tsv.lambda_l1: 0.01
epic.l1tsv.lambda_tsv: 0.01
epic.l1tsv.lambda_x: auto
epic.l1tsv.scale_to_data: False
epic.l1tsv.start: random
epic.l1tsv.starts: 34, 1, 2, 3
epic.l1tsv.stop: least_residual
epic.l1tsv.iterations: 1000
epic.l1tsv.steps: 200
epic.l1tsv.map_step: published
epic.l1tsv.rank_tolerance: 0.002
epic.tikhonov.sweep.lambda_x: 1000, 100000, 10000000, 1000000000, 1e+11
epic.tikhonov.lambda_a: 10
epic.tikhonov.lambda_x: auto
epic.tikhonov.scale_to_data: False
epic.tikhonov.start: random
epic.tikhonov.starts: 34
epic.tikhonov.stop: last
epic.tikhonov.iterations: 200
epic.tikhonov.steps: 200
epic.tikhonov.algorithm: newton
epic.tikhonov.tolerance: 1e-06
epic.tikhonov.rank_tolerance: 0.0004
