# After Jeong, Kang, Lee and Shin: sheet resistance, contact resistivity and the best finger width.
name: finger-width
sweep: {start: 0.5 GHz, stop: 50 GHz, points: 100, power: -20 dBm, if_bandwidth: 100 Hz}
limits:
  gate: {min: 0 V, max: 1.3 V, compliance: 100 uA}
  drain: {min: 0 V, max: 1.3 V, compliance: 200 mA}
groups:
  nmos:
    structure: standard
    dummies: {open: {site: 0}, short: {site: 1}}
    bias:
      - {vg: 0, vd: 0}
      - {vg: 0.7, vd: 1.2}
    geometry: {lg: 130 nm, contacts: 2, wext: 0.17 um, nvia: 1.4}
    duts: finger-width-duts.csv
analysis: {spot: 20 GHz, band: [10 GHz, 50 GHz]}
