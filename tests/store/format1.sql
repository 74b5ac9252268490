-- A simulated run in store format 1. Never change this file.
PRAGMA application_id = 1382509939;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    time REAL NOT NULL,
    kind TEXT NOT NULL,
    die_x INTEGER,
    die_y INTEGER,
    dut TEXT NOT NULL,
    message TEXT NOT NULL
);
INSERT INTO "events" VALUES(1,1.79783827054069757461e+09,'started',NULL,NULL,'','6 sweeps to take');
INSERT INTO "events" VALUES(2,1.79783827057589745516e+09,'stopped',NULL,NULL,'','interrupted by SIGINT');
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "facts" VALUES('recipe','{"name": "small", "sweep": {"start": 10000000000.0, "stop": 100000000000.0, "points": 3, "spacing": "linear", "segments": [], "power": -20.0, "if_bandwidth": 1000.0, "averages": 1, "uncorrected": false}, "limits": {"gate": {"min": -1.0, "max": 1.0, "compliance": 0.001}, "drain": {"min": -1.0, "max": 1.0, "compliance": 0.1}}, "ramp": {"step": 0.1, "dwell": 0.0, "settle": 0.0}, "checks": {"retries": 2, "max_failed_sites": 3, "max_gate_current": null, "min_capacitance": 4e-15, "drift_every": 0}, "wafer": {"lot": null, "id": null, "dies": null}, "groups": {"cap": {"structure": "capacitor", "dummies": {"open": {"site": 0, "shared": false, "file": null}}, "deembed": null, "bias": [{"vg": [0.1, 0.3], "vd": 0.0}], "geometry": {"nfins": null, "nfing": null, "lg": null, "m": null, "wf": null, "wext": null, "nvia": null, "contacts": null}, "duts": {"C": {"nfins": null, "nfing": null, "lg": null, "m": 8, "wf": null, "wext": null, "nvia": null, "contacts": null, "site": 1, "file": null}}, "files": null, "variables": {"vg": null, "vd": null}, "column": null}, "std": {"structure": "standard", "dummies": {"open": {"site": 0, "shared": false, "file": null}, "short": {"site": 2, "shared": false, "file": null}}, "deembed": null, "bias": [{"vg": 0.4, "vd": 0.2}], "geometry": {"nfins": null, "nfing": null, "lg": null, "m": null, "wf": null, "wext": null, "nvia": null, "contacts": null}, "duts": {"S": {"nfins": null, "nfing": null, "lg": null, "m": null, "wf": null, "wext": null, "nvia": null, "contacts": null, "site": 3, "file": null}}, "files": null, "variables": {"vg": null, "vd": null}, "column": null}}, "analysis": {"spot": null, "band": null, "residual": true, "nqs": false, "interpolate": false, "intrinsic_stop": 6500000000.0, "law_vg": null, "uncertainty": {"contact_resistance": 0.02, "pad_capacitance": 5e-17, "mismatch": 0.005, "residual_resistance": 0.5, "residual_inductance": 2e-12, "residual_capacitance": 5e-16, "frame_resistance": 0.05, "frame_inductance": 1e-12, "trace_noise": 0.001}, "reference": null}}');
INSERT INTO "facts" VALUES('version','"0.1.0"');
INSERT INTO "facts" VALUES('bench','{"visa_library": "@sim", "vna": {"driver": "keysight-pna", "address": "TCPIP0::vna.invalid::5025::SOCKET", "timeout": 10.0, "channel": 1, "cal_set": "SOLT_110G", "calibration": null, "mmwave": null, "max_power": null}, "gate": {"driver": "keysight-b2900", "address": "TCPIP0::smu.invalid::5025::SOCKET", "timeout": 10.0, "channel": 1, "max_voltage": null, "max_current": null}, "drain": {"driver": "keysight-b2900", "address": "TCPIP0::smu.invalid::5025::SOCKET", "timeout": 10.0, "channel": 2, "max_voltage": null, "max_current": null}, "prober": {"driver": "velox", "address": "TCPIP0::prober.invalid::5025::SOCKET", "timeout": 10.0, "move_timeout": 120.0}, "simulation": {"seed": 1, "max_frequency": 110000000000.0, "noise": 0.0001, "variation": 0.04, "mismatch": 0.005, "pad_capacitance": 2.3e-14, "pad_loss": 0.02, "pad_scatter": 3e-17, "feed_resistance": 0.8, "feed_inductance": 2e-11, "feed_capacitance": 2e-15, "ground_resistance": 0.04, "ground_inductance": 1.5e-12, "contact_resistance": 0.05, "contact_scatter": 0.015, "capacitor_residual": {"resistance": 0.0, "inductance": 0.0, "capacitance": 1e-15}, "standard_residual": {"resistance": 1.0, "inductance": 1e-12, "capacitance": 1e-16}, "substrate_resistance": 0.0}}');
INSERT INTO "facts" VALUES('instruments','{"vna": "Keysight Technologies,N5227A,SIMULATED,A.10.65.08", "gate": "Keysight Technologies,B2902A,SIMULATED,3.4.2011.5100", "drain": "Keysight Technologies,B2902A,SIMULATED,3.4.2011.5100", "prober": "Velox 3.4 SIMULATED"}');
INSERT INTO "facts" VALUES('simulated','true');
INSERT INTO "facts" VALUES('calibration','"SOLT_110G of 2026-01-01 08:30:00"');
INSERT INTO "facts" VALUES('error_terms','null');
INSERT INTO "facts" VALUES('planned','6');
CREATE TABLE grids (id INTEGER PRIMARY KEY, hz BLOB NOT NULL);
INSERT INTO "grids" VALUES(1,X'000000205FA00242000000CC829C2942000000E876483742');
CREATE TABLE sources (sweep INTEGER PRIMARY KEY REFERENCES sweeps, details TEXT NOT NULL);
CREATE TABLE sweeps (
    id INTEGER PRIMARY KEY,
    point TEXT NOT NULL,
    die_x INTEGER,
    die_y INTEGER,
    "group" TEXT NOT NULL,
    role TEXT NOT NULL,
    dut TEXT NOT NULL,
    vg REAL,
    vd REAL,
    condition TEXT NOT NULL,
    vg_v REAL,
    vd_v REAL,
    ig_a REAL,
    id_a REAL,
    compliance INTEGER NOT NULL,
    fault TEXT NOT NULL,
    landing INTEGER,
    time REAL NOT NULL,
    grid INTEGER NOT NULL REFERENCES grids
);
INSERT INTO "sweeps" VALUES(1,'[[0,0],"cap","open"]',0,0,'cap','open','',NULL,NULL,'',NULL,NULL,NULL,NULL,0,'',1,1.79783827054610562332e+09,1);
INSERT INTO "sweeps" VALUES(2,'[[0,0],"cap","dut","C",0.1,0.0,""]',0,0,'cap','dut','C',0.1,0.0,'',0.1,NULL,6.442752e-10,NULL,0,'',2,1.7978382705552003384e+09,1);
INSERT INTO "sweeps" VALUES(3,'[[0,0],"cap","dut","C",0.3,0.0,""]',0,0,'cap','dut','C',0.3,0.0,'',0.3,NULL,2.037291e-09,NULL,0,'',2,1.79783827055949664121e+09,1);
INSERT INTO "sweeps" VALUES(4,'[[0,0],"std","open"]',0,0,'std','open','',NULL,NULL,'',NULL,NULL,NULL,NULL,0,'',3,1.79783827056449508662e+09,1);
INSERT INTO "sweeps" VALUES(5,'[[0,0],"std","short"]',0,0,'std','short','',NULL,NULL,'',NULL,NULL,NULL,NULL,0,'',4,1.79783827056891322131e+09,1);
CREATE TABLE traces (sweep INTEGER PRIMARY KEY REFERENCES sweeps, s BLOB NOT NULL);
INSERT INTO "traces" VALUES(1,X'B50DDE109C84EF3F76403650F0E7C3BFE77102260D53013F6A3BCB89AB1421BF2CAB1289BDBB173FB14F205A2367073F8B4261091A84EF3F63EE7BC339E4C3BF4D5D1AC882A4E53F2F1774AE3FF9E6BFDC159F3DA1D7C73E4452AB84DBA90C3F97E7CA7C424E13BF5CA55BA31415F1BEC16F4F86F4A7E53FB5EF8AA8B2F5E6BFC4C8F93CF0C7CD3F93FB19918E82EEBFEAB37C824C7F14BF775F9D9EF3F7FABE4BDD5A6E1452AB3EDAD870BE28E6FCBE5C108D031EE8CD3F9BD82BEEB680EEBF');
INSERT INTO "traces" VALUES(2,X'CD61E7E62FD799BFF887322339C8C5BFC2EDE18721FCED3FBEAD0C52CEF3CBBF5345C2FC72FCED3FACD6D1DBB5F1CBBFC885377AF84C99BF480B4CE2A6BFC5BF3496987B8E2EE1BF1F82E13830A6D3BFE4DCF6D2891DD83F635A32895A92E2BF87B3BEFCA21BD83FC59F80373F94E2BF209203386729E1BF4D1B96CA52A3D3BFE4FC1C8F0B6BE6BF327057AC12F584BFD6E71BD71E5FB23FCEF25880F63BE1BFEB0701D7F25EB23F6AC62C591C3BE1BFE3ACDCF2DE63E6BF26168508A0B484BF');
INSERT INTO "traces" VALUES(3,X'DB50042A1D81ABBF6B12DE3D590CCCBF2C4D07E09910ED3F66261F66CB20D1BF3733E606F010ED3F763108874620D1BF5E923A2BD573ABBF8C4FD971410BCCBF7B4D4513409AE4BFA5E23EEC6580CEBFF23772FFB341D13F68B15935D05EE0BFFB750674D643D13F6B95A02B555EE0BFF640EC9D5296E4BF0B2A3605A57ACEBFC1EE22CB291FE7BF0ED09BFAD62BB93F4D2A986BB86CA93F12241D8EE283DBBFF84140C80554A93F48802F6CB684DBBF4811C3B84D18E7BF794A7BA6B92BB93F');
INSERT INTO "traces" VALUES(4,X'3D9F2C32BD83EF3FC6103463BFE7C3BF69558B326793FA3EAF0861652B7C173F1F78D525681902BFA8137134286C23BF87A8559D4F84EF3FBEE27D3413EBC3BFA0ED625635A6E53FCD65D9800DFAE6BFFBA6D7D2386025BF5FFE76899A541FBF5A36E400022B173F15905268D3D1113F47C8ADDD11A5E53F6C37B35537F9E6BF4A8383F611CFCD3F8A027B023185EEBF1CAC59A15CF8163F6A172ECFFBE4FA3ECD8948C40EE3E3BE5A694C5B6624FBBE29091CD811D3CD3FA208E3E08285EEBF');
INSERT INTO "traces" VALUES(5,X'FA3C948BCDACEEBF7FD855485C93AA3FC945074FCA385A3FEF7C8350FC486D3F872BC738757D5B3F825D11AC0EB86D3FBB44459C5BB0EEBF8222140BBB9EAA3F350FEFE0CEE5ECBF15C66A4C63C2D23FE0B97E11C481813F95D520F86E7C943F0EC462529B0B823FFF1F328536A1943FDA85CC0A94EAECBF852C75D14BC4D23FD29765263E9AE7BF7D1F4FA13E13E23FD0DEB1D2D0FCA03F0B348DD2561CA33F69334D3F01F3A03F16B6AC4B5022A33FD2688E58A79CE7BFE96085BF9315E23F');
CREATE UNIQUE INDEX one_good_sweep_per_point ON sweeps (point) WHERE fault = '';
CREATE INDEX sweeps_by_die ON sweeps (die_x, die_y);
CREATE TRIGGER no_update_facts BEFORE update ON facts BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_delete_facts BEFORE delete ON facts BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_update_grids BEFORE update ON grids BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_delete_grids BEFORE delete ON grids BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_update_sweeps BEFORE update ON sweeps BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_delete_sweeps BEFORE delete ON sweeps BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_update_traces BEFORE update ON traces BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_delete_traces BEFORE delete ON traces BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_update_sources BEFORE update ON sources BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_delete_sources BEFORE delete ON sources BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_update_events BEFORE update ON events BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
CREATE TRIGGER no_delete_events BEFORE delete ON events BEGIN SELECT RAISE(ABORT, 'raw data are written once'); END;
COMMIT;
