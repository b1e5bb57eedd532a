BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0003');
CREATE TABLE candidate_blocks (
	experiment_id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	rows TEXT NOT NULL, 
	PRIMARY KEY (experiment_id, number), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "candidate_blocks" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',0,'[["A1"], ["A2"], [null]]');
CREATE TABLE candidate_tables (
	experiment_id TEXT NOT NULL, 
	version TEXT NOT NULL, 
	size INTEGER NOT NULL, 
	encodings JSON NOT NULL, 
	other_columns JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	settings BLOB NOT NULL, 
	PRIMARY KEY (experiment_id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "candidate_tables" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34','bf0d1527-0d14-44dc-819f-9710c71b4c9b',3,'{"T (\u00b0C)": "float", "cycles": "int", "loading": "float", "catalyst": ["P1-L1", "P1-L2"]}','["well"]','2026-12-30 04:29:56.796296',X'00000000000044400000000000404E400000000000005440000000000000000000000000000000400000000000000000000000000000E03F0000000000000000000000000000F03F0000000000000000000000000000F03F0000000000000000');
CREATE TABLE definitions (
	experiment_id TEXT NOT NULL, 
	present JSON NOT NULL, 
	first JSON NOT NULL, 
	PRIMARY KEY (experiment_id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "definitions" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 60, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null}','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null}');
INSERT INTO "definitions" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34','{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null}','{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null}');
INSERT INTO "definitions" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264','{"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}}','{"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}}');
CREATE TABLE events (
	experiment_id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	summary TEXT NOT NULL, 
	details JSON NOT NULL, 
	created_by TEXT, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (experiment_id, number), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "events" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d',1,'created','Created the experiment.','{}',NULL,'2026-12-30 04:29:52.805001');
INSERT INTO "events" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d',2,'corrected','Result 1 was corrected in ''yield'', ''pH'', ''impurity''. Reason: typo','{"observation_id": "2b0296b4-f8aa-4945-8fc6-c6968b927f74", "observation_number": 1, "changed": ["yield", "pH", "impurity"], "reason": "typo"}',NULL,'2026-12-30 04:29:52.920562');
INSERT INTO "events" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d',3,'corrected','Result 2 was excluded.','{"observation_id": "e9836a93-d96d-4a53-9c9b-c8d004f29d17", "observation_number": 2, "changed": ["excluded"], "reason": null}',NULL,'2026-12-30 04:29:53.193393');
INSERT INTO "events" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d',4,'abandoned','Run 2 was abandoned.','{"suggestion_ids": ["cfc4b658-c1ae-4cb9-93e7-30d4aed17644"], "suggestion_numbers": [2], "suggestion_id": "cfc4b658-c1ae-4cb9-93e7-30d4aed17644", "suggestion_number": 2}',NULL,'2026-12-30 04:29:53.243421');
INSERT INTO "events" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d',5,'changed','Changed budget from 40 to 60.','{"changes": [{"field": "budget", "name": "", "before": 40, "after": 60}], "earlier": {}, "rename": {}}',NULL,'2026-12-30 04:29:53.271718');
INSERT INTO "events" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',1,'created','Created the experiment.','{}','ada','2026-12-30 04:29:56.385042');
INSERT INTO "events" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',2,'candidates_set','A table of 3 candidates was set.','{"size": 3}','ada','2026-12-30 04:29:56.807439');
INSERT INTO "events" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',3,'queued','Queued 1 point.','{"count": 1}','ada','2026-12-30 04:29:56.821084');
INSERT INTO "events" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',4,'corrected','Result 1 was corrected in ''yield'', ''run_cost''. Reason: typo','{"observation_id": "9e496324-bb40-49d4-97f4-60b7eb83c11f", "observation_number": 1, "changed": ["yield", "run_cost"], "reason": "typo"}','ada','2026-12-30 04:29:57.260574');
INSERT INTO "events" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',5,'abandoned','Run 2 was abandoned.','{"suggestion_ids": ["732eeaa5-1f14-4296-bbab-71e62f42cb9d"], "suggestion_numbers": [2], "suggestion_id": "732eeaa5-1f14-4296-bbab-71e62f42cb9d", "suggestion_number": 2}','ada','2026-12-30 04:29:57.287250');
INSERT INTO "events" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',6,'imported','A file was imported, with 1 new result.','{"import_id": "3cd30575-d25b-4948-ba33-37e1b427b1c3", "imported": 1, "updated": 0, "corrected": 0, "skipped": 0}','ada','2026-12-30 04:29:57.373391');
INSERT INTO "events" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',7,'import_undone','An import with 1 new result was undone.','{"import_id": "3cd30575-d25b-4948-ba33-37e1b427b1c3", "imported": 1, "updated": 0, "corrected": 0}','ada','2026-12-30 04:29:57.501246');
INSERT INTO "events" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34',8,'queued','Queued 1 point.','{"count": 1}','ada','2026-12-30 04:29:57.528600');
INSERT INTO "events" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264',1,'created','Created the experiment.','{}','ada','2026-12-30 04:29:57.590812');
INSERT INTO "events" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264',2,'reading_corrected','The reading of run 3 at 0.5 was corrected in ''yield''.','{"suggestion_id": "2224c68a-3652-4fd7-89ef-8e1ebfdb0735", "suggestion_number": 3, "at": 0.5, "before": {"yield": 310.0}}','ada','2026-12-30 04:29:57.808808');
INSERT INTO "events" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264',3,'imported','The file P7.csv was imported, with 1 correction.','{"import_id": "7ec57675-b01f-4942-8656-a83ba4fe942e", "imported": 0, "updated": 0, "corrected": 1, "skipped": 0}','ada','2026-12-30 04:29:57.928464');
INSERT INTO "events" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264',4,'abandoned','Run 4 was abandoned.','{"suggestion_ids": ["af9200b0-9644-4ab2-9be1-098f6c8ecb4b"], "suggestion_numbers": [4], "suggestion_id": "af9200b0-9644-4ab2-9be1-098f6c8ecb4b", "suggestion_number": 4}','ada','2026-12-30 04:29:57.943765');
CREATE TABLE experiments (
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	warm_start JSON, 
	recorded INTEGER NOT NULL, 
	excluded INTEGER NOT NULL, 
	issued INTEGER NOT NULL, 
	data_version INTEGER NOT NULL, 
	space_version INTEGER NOT NULL, 
	created_at DATETIME NOT NULL, cost_spent DOUBLE DEFAULT '0' NOT NULL, definition_version TEXT DEFAULT '' NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "experiments" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d','coupling','{"calls": 1}',3,1,3,6,0,'2026-12-30 04:29:52.791399',0.0,'902d5a4e-c6ff-4c74-84eb-2b2c44fc0636');
INSERT INTO "experiments" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34','plate','{"calls": 1}',2,1,2,5,1,'2026-12-30 04:29:56.383483',1.5,'1d466b5a-6b5c-4e1e-bb4f-d17336ce79ae');
INSERT INTO "experiments" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264','screen','{"calls": 1}',2,0,4,6,0,'2026-12-30 04:29:57.581183',2.1036689561,'daa6ebcc-c282-4339-a6df-7476abe1f73b');
CREATE TABLE idempotency_keys (
	scope TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	experiment_id TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	answer JSON NOT NULL, hashed_defaults JSON, 
	PRIMARY KEY (scope, "key"), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "idempotency_keys" VALUES('create','kept','eb81d7bf-2c4e-41d9-9225-4393a8a2511d','ce4260d0c024f64f9706a379628f2410badfd67506a53819d0c73b80b7b91b68','{"experiment": {"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null, "created_at": "2026-12-30T04:29:52.791399Z", "observations": 0, "pending": 0, "budget_left": 40, "cost_spent": null, "cost_left": null, "warnings": []}, "created": true}',NULL);
INSERT INTO "idempotency_keys" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d/observe','kept','eb81d7bf-2c4e-41d9-9225-4393a8a2511d','7ba4eb0c7605e1d8c3aba1bd5b74d12fdb5f9107b33051bae56a3dbe1c5c240d','{"observation": {"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "id": "2b0296b4-f8aa-4945-8fc6-c6968b927f74", "number": 1, "suggestion_id": null, "run": null, "plate": null, "well": null, "warnings": ["There is no value yet for ''pH'', ''impurity''."], "history": [], "created_at": "2026-12-30T04:29:52.887563Z", "created_by": null}, "created": true}',NULL);
INSERT INTO "idempotency_keys" VALUES('eb81d7bf-2c4e-41d9-9225-4393a8a2511d/suggest','kept','eb81d7bf-2c4e-41d9-9225-4393a8a2511d','c05331d95d3f5e46e0ea73a1ed9ea154cb50a6264d117e6b26d9b8e43c09289b','{"request_id": "e81a0687-fa8f-4dcb-9f06-f4a1668306d5"}',NULL);
INSERT INTO "idempotency_keys" VALUES('create','plate','b49b22fa-e069-40f8-a21f-0a34321a5a34','542c9dffb457fec8146802bf14c1b022e291c585c07b83e10c775b11f1b34127','{"experiment": {"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null, "created_at": "2026-12-30T04:29:56.383483Z", "observations": 0, "pending": 0, "budget_left": null, "cost_spent": 0.0, "cost_left": 50.0, "warnings": []}, "created": true}',NULL);
INSERT INTO "idempotency_keys" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34/queue','kept','b49b22fa-e069-40f8-a21f-0a34321a5a34','78b9cfcf83d73dba9dd9247f7cff1b91c792bb3ea1a0c792214f075624a5edab','{"items": [{"id": "01147159-ddb4-4569-af23-44a27d35560d", "number": 1, "parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}, "created_at": "2026-12-30T04:29:56.820379Z"}], "next": null}',NULL);
INSERT INTO "idempotency_keys" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34/suggest','kept','b49b22fa-e069-40f8-a21f-0a34321a5a34','f749d26fb519b68c6d02c4a5e66694cb16f2f602d5de318336dfb92b355cecfd','{"request_id": "26afa956-178c-4fb7-8fb9-19da1977f68b"}',NULL);
INSERT INTO "idempotency_keys" VALUES('create','screen','e8138675-90d4-4a23-8c29-b3a561f98264','3b88d02131a844dffdd24d415944b30305dbf0acd559484faa12a9e7d2f048e6','{"experiment": {"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}, "created_at": "2026-12-30T04:29:57.581183Z", "observations": 0, "pending": 0, "budget_left": null, "cost_spent": 0.0, "cost_left": null, "warnings": ["In ''coupling'', each label of ''catalyst'' is an earlier campaign of its own.", "In ''coupling'', ''loading'', ''cycles'', ''concentration'' is left out, so its effect there will look like noise.", "No other experiment is named like ''later-*'' yet."]}, "created": true}',NULL);
INSERT INTO "idempotency_keys" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264/suggest','kept','e8138675-90d4-4a23-8c29-b3a561f98264','89583f1449560f5a559bcb66763a0bbfd3af438bd24251775d03804a3c9f9e08','{"request_id": "222a6d63-7348-46e1-a134-c8837e6ab6fa"}',NULL);
INSERT INTO "idempotency_keys" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264/readings','kept','e8138675-90d4-4a23-8c29-b3a561f98264','1c296a033232cba084b7784cd6deb492da710f1114450eaf94e85c85b110ac1e','{"suggestion_id": "5ca62470-eab7-4c03-8b90-47abbbc4c9cb"}',NULL);
CREATE TABLE imports (
	experiment_id TEXT NOT NULL, 
	id TEXT NOT NULL, 
	details JSON NOT NULL, 
	created_by TEXT, 
	created_at DATETIME NOT NULL, 
	undone_by TEXT, 
	undone_at DATETIME, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "imports" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34','3cd30575-d25b-4948-ba33-37e1b427b1c3','{"imported": 1, "updated": 0, "corrected": 0, "skipped": 0, "file_name": null, "completed": [], "abandoned": []}','ada','2026-12-30 04:29:57.356362','ada','2026-12-30 04:29:57.476634');
INSERT INTO "imports" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34','6edb4a03-c3c2-4ae4-943a-08328cdf3c89','{"imported": 0, "updated": 0, "corrected": 0, "skipped": 1, "file_name": null, "completed": [], "abandoned": []}','ada','2026-12-30 04:29:57.436030',NULL,NULL);
INSERT INTO "imports" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264','7ec57675-b01f-4942-8656-a83ba4fe942e','{"imported": 0, "updated": 0, "corrected": 1, "skipped": 0, "file_name": "P7.csv", "completed": [[2, 0]], "abandoned": []}','ada','2026-12-30 04:29:57.926252',NULL,NULL);
CREATE TABLE job_statistics (
	kind TEXT NOT NULL, 
	status TEXT NOT NULL, 
	bucket TEXT NOT NULL, 
	jobs BIGINT NOT NULL, 
	fallbacks BIGINT NOT NULL, 
	seconds DOUBLE NOT NULL, 
	PRIMARY KEY (kind, status, bucket)
);
INSERT INTO "job_statistics" VALUES('suggest','done','0.25',1,0,1.37468811999951867619e-01);
INSERT INTO "job_statistics" VALUES('recommend','done','0.1',1,0,0.00843388600014805);
INSERT INTO "job_statistics" VALUES('suggest','done','0.5',1,0,3.0110855100019762176e-01);
INSERT INTO "job_statistics" VALUES('suggest','done','0.1',1,0,8.43452060003073711413e-02);
INSERT INTO "job_statistics" VALUES('outlook','done','0.1',1,0,5.39420699988113483414e-03);
CREATE TABLE observations (
	id TEXT NOT NULL, 
	experiment_id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	suggestion_id TEXT, 
	status TEXT NOT NULL, 
	excluded BOOLEAN NOT NULL, 
	parameters JSON NOT NULL, 
	outcomes JSON NOT NULL, 
	errors JSON NOT NULL, 
	metadata JSON NOT NULL, 
	warnings JSON NOT NULL, 
	history JSON NOT NULL, 
	created_at DATETIME NOT NULL, run_cost DOUBLE, import_id TEXT, created_by TEXT, tariff TEXT, refunded BOOLEAN DEFAULT 0 NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "observations" VALUES('2b0296b4-f8aa-4945-8fc6-c6968b927f74','eb81d7bf-2c4e-41d9-9225-4393a8a2511d',1,NULL,'ok',0,'{"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{"yield": 71.2, "pH": 7.0, "impurity": 1e-12}','{"yield": 1.5}','{"by": ["=\u00b5", null]}','[]','[{"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-30T04:29:52.905048Z", "reason": "typo", "replaced_by": null}]','2026-12-30 04:29:52.887563',NULL,NULL,NULL,NULL,0);
INSERT INTO "observations" VALUES('e9836a93-d96d-4a53-9c9b-c8d004f29d17','eb81d7bf-2c4e-41d9-9225-4393a8a2511d',2,'3246748e-be4f-40ce-918a-fb5dcfac5006','failed',1,'{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','[]','[{"parameters": {"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {}, "errors": {}, "status": "failed", "metadata": {}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-30T04:29:53.191534Z", "reason": null, "replaced_by": null}]','2026-12-30 04:29:53.176271',NULL,NULL,NULL,NULL,0);
INSERT INTO "observations" VALUES('03467b41-a29a-4db8-b2db-eebbb0cec545','eb81d7bf-2c4e-41d9-9225-4393a8a2511d',3,NULL,'infeasible',0,'{"T (\u00b0C)": 120.0, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','["T (\u00b0C) = 120.0 is outside its bounds, 30 to 110.", "The point misses constraints[0] (T (\u00b0C) + 5 * cycles <= 130): its left side is 135."]','[]','2026-12-30 04:29:53.226284',NULL,NULL,NULL,NULL,0);
INSERT INTO "observations" VALUES('9e496324-bb40-49d4-97f4-60b7eb83c11f','b49b22fa-e069-40f8-a21f-0a34321a5a34',1,'25abe4f2-5827-412a-96a2-193dcd0c0644','ok',0,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}','{"yield": 71.2}','{}','{}','[]','[{"parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}, "values": {"yield": 712.0}, "errors": {}, "status": "ok", "metadata": {}, "excluded": false, "run_cost": 1.0, "replaced_at": "2026-12-30T04:29:57.247487Z", "reason": "typo", "replaced_by": "ada"}]','2026-12-30 04:29:57.196330',1.5,NULL,'ada',NULL,0);
INSERT INTO "observations" VALUES('b0b5e501-e764-4a24-9947-f82bfdd0ab17','b49b22fa-e069-40f8-a21f-0a34321a5a34',2,NULL,'ok',1,'{"T (°C)":50.0,"cycles":1,"loading":0.0,"catalyst":"P1-L1","concentration":0.2,"assay":"quick"}','{"yield":1.0}','{}','{}','[]','[{"parameters":{"T (°C)":50.0,"cycles":1,"loading":0.0,"catalyst":"P1-L1","concentration":0.2,"assay":"quick"},"values":{"yield":1.0},"errors":{},"status":"ok","metadata":{},"excluded":false,"run_cost":null,"replaced_at":"2026-12-30T04:29:57.474331Z","reason":"The import was undone.","replaced_by":"ada"}]','2026-12-30 04:29:57.331478',NULL,'3cd30575-d25b-4948-ba33-37e1b427b1c3','ada',NULL,1);
INSERT INTO "observations" VALUES('ac1e92b5-5505-4728-a947-6dd06aa97b12','e8138675-90d4-4a23-8c29-b3a561f98264',1,'5ca62470-eab7-4c03-8b90-47abbbc4c9cb','stopped',0,'{"substrate": "s1", "T": 77.41127285017325, "additive": "none", "solvent_1": "DMF", "solvent_2": "MeCN"}','{}','{}','{}','[]','[]','2026-12-30 04:29:57.820542',1.0,NULL,'ada','0c2675217b3c7e48',0);
INSERT INTO "observations" VALUES('fb2aff3a-b994-4ea0-af95-2dbb8c6f4796','e8138675-90d4-4a23-8c29-b3a561f98264',2,'264458ad-4391-4718-af2f-9c95ab68aa25','ok',0,'{"substrate":"s1","T":78.44796241114615,"additive":"LiCl","amount":0.5927726272232146,"solvent_1":"THF","solvent_2":"THF"}','{"yield":71.2}','{}','{}','[]','[{"parameters":{"substrate":"s1","T":78.44796241114615,"additive":"LiCl","amount":0.5927726272232146,"solvent_1":"THF","solvent_2":"THF"},"values":{"yield":712.0},"errors":{},"status":"ok","metadata":{},"excluded":false,"run_cost":1.1036689561,"replaced_at":"2026-12-30T04:29:57.911162Z","reason":"Corrected by an import.","replaced_by":"ada"}]','2026-12-30 04:29:57.859992',1.1036689561,NULL,'ada','0c2675217b3c7e48',0);
CREATE TABLE plates (
	experiment_id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	size INTEGER NOT NULL, 
	skip JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (experiment_id, name), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "plates" VALUES('e8138675-90d4-4a23-8c29-b3a561f98264','P7',1,6,'["A2"]','2026-12-30 04:29:57.737453');
CREATE TABLE recipes (
	experiment_id TEXT NOT NULL, 
	id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	parameters JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "recipes" VALUES('b49b22fa-e069-40f8-a21f-0a34321a5a34','57acaf56-7c98-4370-8ba4-f346c6cbef1a',1,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}','2026-12-30 04:29:57.528168');
CREATE TABLE requests (
	id TEXT NOT NULL, 
	experiment_id TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	status TEXT NOT NULL, 
	question TEXT, 
	claim TEXT, 
	data_version INTEGER NOT NULL, 
	attempts INTEGER NOT NULL, 
	arguments JSON NOT NULL, 
	result JSON, 
	error JSON, 
	finished_at DATETIME, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "requests" VALUES('e81a0687-fa8f-4dcb-9f06-f4a1668306d5','eb81d7bf-2c4e-41d9-9225-4393a8a2511d','suggest','done',NULL,NULL,2,1,'{"count": 3, "client_id": "robot", "fixed": {}, "where": null, "same": [], "explore": false, "plate": null, "time_limit_s": 5.0}','{"suggestion_ids": ["3246748e-be4f-40ce-918a-fb5dcfac5006", "cfc4b658-c1ae-4cb9-93e7-30d4aed17644", "3215b1ae-3474-4adc-9448-3aa8e30901d4"], "warnings": []}',NULL,'2026-12-30 04:29:53.139131','2026-12-30 04:29:52.956287');
INSERT INTO "requests" VALUES('7a11a9ee-5b5f-46f8-8dcc-f7cc6179bf1c','eb81d7bf-2c4e-41d9-9225-4393a8a2511d','recommend','done','4d1615a120c357f743f71f9375bc9a2b194719ae5dd8a44775c7db8784d8f32d',NULL,6,1,'{}','{"predicted": {"parameters": {"T (\u00b0C)": 97.5, "loading": 1.8973064633213532, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L2"}, "mean": 71.2, "sd": 1.0, "outcomes": {"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}, "feasibility": null, "window": null, "cases": null, "suspect_ids": [], "notes": []}}',NULL,'2026-12-30 04:29:53.354114','2026-12-30 04:29:53.318781');
INSERT INTO "requests" VALUES('8ad439b8-d8f1-4ee1-a03d-1ec21b70d8cd','eb81d7bf-2c4e-41d9-9225-4393a8a2511d','suggest','queued',NULL,NULL,6,0,'{"count": 1, "client_id": null, "fixed": {}, "where": null, "same": [], "explore": false, "plate": null, "time_limit_s": 5.0}',NULL,NULL,NULL,'2026-12-30 04:29:53.374986');
INSERT INTO "requests" VALUES('26afa956-178c-4fb7-8fb9-19da1977f68b','b49b22fa-e069-40f8-a21f-0a34321a5a34','suggest','done',NULL,NULL,1,1,'{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "plate": null, "time_limit_s": null}','{"suggestion_ids": ["25abe4f2-5827-412a-96a2-193dcd0c0644", "732eeaa5-1f14-4296-bbab-71e62f42cb9d"], "warnings": []}',NULL,'2026-12-30 04:29:57.182814','2026-12-30 04:29:56.851287');
INSERT INTO "requests" VALUES('8474243b-eb31-465c-9581-2d1034995f9f','b49b22fa-e069-40f8-a21f-0a34321a5a34','suggest','queued',NULL,NULL,5,0,'{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "plate": null, "time_limit_s": null}',NULL,NULL,NULL,'2026-12-30 04:29:57.563909');
INSERT INTO "requests" VALUES('222a6d63-7348-46e1-a134-c8837e6ab6fa','e8138675-90d4-4a23-8c29-b3a561f98264','suggest','done',NULL,NULL,0,1,'{"count": 4, "client_id": "arm", "fixed": {}, "where": null, "same": [], "explore": false, "plate": {"name": "P7", "wells": 6, "skip": ["A2"], "order": "rows"}, "time_limit_s": null}','{"suggestion_ids": ["5ca62470-eab7-4c03-8b90-47abbbc4c9cb", "264458ad-4391-4718-af2f-9c95ab68aa25", "2224c68a-3652-4fd7-89ef-8e1ebfdb0735", "af9200b0-9644-4ab2-9be1-098f6c8ecb4b"], "warnings": []}',NULL,'2026-12-30 04:29:57.757214','2026-12-30 04:29:57.640196');
INSERT INTO "requests" VALUES('b0a87033-bb68-471b-a628-06ba14adae44','e8138675-90d4-4a23-8c29-b3a561f98264','outlook','done','1b827d33c23de4bca75dddf74a83d3166e186da540bab1009eccaa4801685f17',NULL,6,1,'{"suggestion_id": "2224c68a-3652-4fd7-89ef-8e1ebfdb0735"}','{"expected": {"yield": {"mean": 31.0, "sd": 1.0}}, "chance": 0.5, "stop": false, "notes": ["[1, 0]"]}',NULL,'2026-12-30 04:29:58.005202','2026-12-30 04:29:57.975832');
INSERT INTO "requests" VALUES('67295fd5-f250-4be6-8bf2-41da04bd6aa7','e8138675-90d4-4a23-8c29-b3a561f98264','suggest','queued',NULL,NULL,6,0,'{"count": 4, "client_id": "arm", "fixed": {}, "where": null, "same": [], "explore": false, "plate": {"name": "P7", "wells": 6, "skip": ["A2"], "order": "rows"}, "time_limit_s": null}',NULL,NULL,NULL,'2026-12-30 04:29:58.036454');
CREATE TABLE suggestions (
	id TEXT NOT NULL, 
	experiment_id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	state TEXT NOT NULL, 
	method TEXT NOT NULL, 
	client_id TEXT, 
	parameters JSON NOT NULL, 
	diagnostics JSON NOT NULL, 
	predicted JSON, 
	created_at DATETIME NOT NULL, run_cost DOUBLE, metadata JSON DEFAULT '{}' NOT NULL, why JSON, plate TEXT, well TEXT, readings JSON, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "suggestions" VALUES('3246748e-be4f-40ce-918a-fb5dcfac5006','eb81d7bf-2c4e-41d9-9225-4393a8a2511d',1,'observed','mlmc','robot','{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 9255"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-30 04:29:53.123899',NULL,'{}','{"text": "At random.", "chance": 0.5, "nearest": ["2b0296b4-f8aa-4945-8fc6-c6968b927f74"]}',NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('cfc4b658-c1ae-4cb9-93e7-30d4aed17644','eb81d7bf-2c4e-41d9-9225-4393a8a2511d',2,'abandoned','mlmc','robot','{"T (\u00b0C)": 69.5, "loading": 1.129232751323958, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 9255"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-30 04:29:53.123899',NULL,'{}','{"text": "At random.", "chance": 0.5, "nearest": ["2b0296b4-f8aa-4945-8fc6-c6968b927f74"]}',NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('3215b1ae-3474-4adc-9448-3aa8e30901d4','eb81d7bf-2c4e-41d9-9225-4393a8a2511d',3,'pending','mlmc','robot','{"T (\u00b0C)": 69.0, "loading": 2.2343594359685115, "cycles": 7, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 9255"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-30 04:29:53.123899',NULL,'{}','{"text": "At random.", "chance": 0.5, "nearest": ["2b0296b4-f8aa-4945-8fc6-c6968b927f74"]}',NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('25abe4f2-5827-412a-96a2-193dcd0c0644','b49b22fa-e069-40f8-a21f-0a34321a5a34',1,'observed','queued',NULL,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": []}',NULL,'2026-12-30 04:29:57.168315',1.0,'{"well": "A1"}',NULL,NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('732eeaa5-1f14-4296-bbab-71e62f42cb9d','b49b22fa-e069-40f8-a21f-0a34321a5a34',2,'abandoned','explore',NULL,'{"T (\u00b0C)": 60.5, "cycles": 2, "loading": 0.0, "catalyst": "P1-L2", "concentration": 0.1, "assay": "real"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 9255"]}','{"rate": {"mean": 0.0, "sd": 1.0}, "yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 04:29:57.168315',1.205,'{"well": "A2"}','{"text": "At random.", "chance": 0.5, "nearest": []}',NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('5ca62470-eab7-4c03-8b90-47abbbc4c9cb','e8138675-90d4-4a23-8c29-b3a561f98264',1,'observed','mlmc','arm','{"substrate": "s1", "T": 77.41127285017325, "additive": "none", "solvent_1": "DMF", "solvent_2": "MeCN"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 9255"]}','{"yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 04:29:57.754309',1.0,'{}','{"text": "At random.", "chance": 0.5, "nearest": []}','P7','A1','[{"at": 2.0, "values": {"yield": 3.0}}]');
INSERT INTO "suggestions" VALUES('264458ad-4391-4718-af2f-9c95ab68aa25','e8138675-90d4-4a23-8c29-b3a561f98264',2,'observed','mlmc','arm','{"substrate": "s1", "T": 78.44796241114615, "additive": "LiCl", "amount": 0.5927726272232146, "solvent_1": "THF", "solvent_2": "THF"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 9255"]}','{"yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 04:29:57.754309',1.1036689561,'{}','{"text": "At random.", "chance": 0.5, "nearest": []}','P7','A3',NULL);
INSERT INTO "suggestions" VALUES('2224c68a-3652-4fd7-89ef-8e1ebfdb0735','e8138675-90d4-4a23-8c29-b3a561f98264',3,'pending','mlmc','arm','{"substrate": "s2", "T": 73.27791085032311, "additive": "LiCl", "amount": 0.8545556963550257, "solvent_1": "THF", "solvent_2": "THF"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 9255"]}','{"yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 04:29:57.754309',1.51700515608,'{}','{"text": "At random.", "chance": 0.5, "nearest": []}','P7','B1','[{"at": 0.5, "values": {"yield": 31.0}}]');
INSERT INTO "suggestions" VALUES('af9200b0-9644-4ab2-9be1-098f6c8ecb4b','e8138675-90d4-4a23-8c29-b3a561f98264',4,'abandoned','mlmc','arm','{"substrate": "s1", "T": 99.44362457146374, "additive": "LiCl", "amount": 1.5083785267828316, "solvent_1": "DMF", "solvent_2": "THF"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 9255"]}','{"yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 04:29:57.754309',3.61657137211,'{}','{"text": "At random.", "chance": 0.5, "nearest": []}','P7','B2',NULL);
CREATE TABLE tokens (
	digest TEXT NOT NULL, 
	name TEXT NOT NULL, 
	read_only BOOLEAN NOT NULL, 
	experiment TEXT, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, run_only BOOLEAN DEFAULT 0 NOT NULL, 
	PRIMARY KEY (digest)
);
INSERT INTO "tokens" VALUES('6f7d1ecc62acf5bfaee0cfa9b541f848ace34aef0610800d415dafb2d39509a4','robot',1,'coupling','2026-12-30 04:29:58.051850',NULL,0);
INSERT INTO "tokens" VALUES('355f8ce8af505ac8ca34411d054790700b0731be86cefc547bbd6eff477efaab','arm',0,NULL,'2026-12-30 04:29:58.274427',NULL,1);
CREATE UNIQUE INDEX experiments_by_name ON experiments (name);
CREATE UNIQUE INDEX suggestions_in_order ON suggestions (experiment_id, number);
CREATE INDEX suggestions_by_state ON suggestions (experiment_id, state, number);
CREATE UNIQUE INDEX observations_in_order ON observations (experiment_id, number);
CREATE INDEX observations_by_suggestion ON observations (suggestion_id);
CREATE INDEX requests_by_status ON requests (status, experiment_id);
CREATE INDEX requests_by_question ON requests (experiment_id, question);
CREATE INDEX requests_by_kind ON requests (kind);
CREATE INDEX idempotency_keys_by_experiment ON idempotency_keys (experiment_id);
CREATE INDEX imports_in_order ON imports (experiment_id, created_at);
CREATE UNIQUE INDEX recipes_in_order ON recipes (experiment_id, number);
CREATE UNIQUE INDEX suggestions_by_well ON suggestions (experiment_id, plate, well);
COMMIT;