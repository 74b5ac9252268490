# After Jo and Matsuoka (2015): the small-signal circuit, and the Elmore constant against gate length.
name: elmore
sweep: {start: 0.2 GHz, stop: 30 GHz, points: 150, power: -20 dBm, if_bandwidth: 100 Hz}
limits:
  gate: {min: 0 V, max: 1.3 V, compliance: 100 uA}
  drain: {min: 0 V, max: 1.3 V, compliance: 100 mA}
groups:
  nmos:
    structure: standard
    dummies: {open: {site: 0}, short: {site: 1}}
    bias:
      - {vg: 0, vd: 0}
      - {vg: [0.7, 0.9], vd: 1.2}
    geometry: {wf: 3 um, nfing: 40, contacts: 2}
    duts:
      L140: {site: 2, lg: 140 nm}
      L250: {site: 3, lg: 250 nm}
      L500: {site: 4, lg: 500 nm}
      L1000: {site: 5, lg: 1 um}
analysis: {spot: 5 GHz, band: [3 GHz, 10 GHz]}
