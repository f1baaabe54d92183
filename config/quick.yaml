# Make every figure in about three minutes. The λ are the paper's, but the kernels' ranks are
# lower, each sweep has three points and DSCOVR has two starts.
cloudless:
  l1tsv:
    sweep: {lambda_l1: [10^-4.5, 10^-2.5], lambda_tsv: [10^-5, 10^-3], lambda_x: [10^1, 10^3]}
  trace:
    sweep: {lambda_a: [10^1.8, 10^2.4], lambda_x: [10^3, 10^3.6]}
    rank_tolerance: 3.0e-3
  tikhonov:
    sweep: {lambda_a: [10^-1.5, 10^0], lambda_x: [10^1, 10^4]}
    rank_tolerance: 1.5e-3
epic:
  l1tsv:
    starts: [34, 1]
    rank_tolerance: 5.0e-3
    sweep: {lambda_l1: [10^-3, 10^-1], lambda_tsv: [10^-3, 10^-1], lambda_x: [10^9, 10^11, 10^13]}
  tikhonov:
    sweep: {lambda_x: [10^3, 10^7, 10^11]}
