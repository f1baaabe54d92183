usage:
  mandatory-flags:
    desc: None. The default configuration reproduces the paper.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
