# After Lee and Lee (2013): the two-pole gate impedance of one planar transistor.
name: nqs
sweep: {start: 0.2 GHz, stop: 40 GHz, points: 200, power: -20 dBm, if_bandwidth: 100 Hz}
limits:
  gate: {min: -1.5 V, max: 1.5 V, compliance: 100 uA}
  drain: {min: 0 V, max: 1.2 V, compliance: 100 mA}
groups:
  nmos:
    structure: standard
    dummies: {open: {site: 0}, short: {site: 1}}
    bias:
      - {vg: [-1.5, 0], vd: 0} # accumulation gives the overlap; the cold point gives Rs and Rd
      - {vg: [0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.4], vd: 1.2} # in saturation
    duts:
      M1: {site: 2, wf: 5 um, nfing: 16, lg: 180 nm, contacts: 2}
analysis: {spot: 5 GHz, band: [2 GHz, 40 GHz], nqs: true}
