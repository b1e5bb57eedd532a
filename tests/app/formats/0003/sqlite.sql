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
INSERT INTO "candidate_blocks" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',0,'[["A1"], ["A2"], [null]]');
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
INSERT INTO "candidate_tables" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','53675eda-3071-4256-a153-b79ef84f3d7b',3,'{"T (\u00b0C)": "float", "cycles": "int", "loading": "float", "catalyst": ["P1-L1", "P1-L2"]}','["well"]','2026-12-30 05:08:17.855547',X'00000000000044400000000000404E400000000000005440000000000000000000000000000000400000000000000000000000000000E03F0000000000000000000000000000F03F0000000000000000000000000000F03F0000000000000000');
CREATE TABLE definitions (
	experiment_id TEXT NOT NULL, 
	present JSON NOT NULL, 
	first JSON NOT NULL, 
	PRIMARY KEY (experiment_id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "definitions" VALUES('570b66db-ecbe-4358-9944-e68c855c0817','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 60, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null}','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null}');
INSERT INTO "definitions" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null}','{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null}');
INSERT INTO "definitions" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952','{"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}}','{"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}}');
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
INSERT INTO "events" VALUES('570b66db-ecbe-4358-9944-e68c855c0817',1,'created','Created the experiment.','{}',NULL,'2026-12-30 05:08:14.883507');
INSERT INTO "events" VALUES('570b66db-ecbe-4358-9944-e68c855c0817',2,'corrected','Result 1 was corrected in ''yield'', ''pH'', ''impurity''. Reason: typo','{"observation_id": "acc029ec-f557-48ae-812a-9e2000ed941b", "observation_number": 1, "changed": ["yield", "pH", "impurity"], "reason": "typo"}',NULL,'2026-12-30 05:08:14.962760');
INSERT INTO "events" VALUES('570b66db-ecbe-4358-9944-e68c855c0817',3,'corrected','Result 2 was excluded.','{"observation_id": "473193e2-694c-41a7-81b2-970e885a6f20", "observation_number": 2, "changed": ["excluded"], "reason": null}',NULL,'2026-12-30 05:08:15.168324');
INSERT INTO "events" VALUES('570b66db-ecbe-4358-9944-e68c855c0817',4,'abandoned','Run 2 was abandoned.','{"suggestion_ids": ["ee7eac58-2462-4329-bf18-5ea9afb35b12"], "suggestion_numbers": [2], "suggestion_id": "ee7eac58-2462-4329-bf18-5ea9afb35b12", "suggestion_number": 2}',NULL,'2026-12-30 05:08:15.202844');
INSERT INTO "events" VALUES('570b66db-ecbe-4358-9944-e68c855c0817',5,'changed','Changed budget from 40 to 60.','{"changes": [{"field": "budget", "name": "", "before": 40, "after": 60}], "earlier": {}, "rename": {}}',NULL,'2026-12-30 05:08:15.230262');
INSERT INTO "events" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',1,'created','Created the experiment.','{}','ada','2026-12-30 05:08:17.465060');
INSERT INTO "events" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',2,'candidates_set','A table of 3 candidates was set.','{"size": 3}','ada','2026-12-30 05:08:17.857074');
INSERT INTO "events" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',3,'queued','Queued 1 point.','{"count": 1}','ada','2026-12-30 05:08:17.901619');
INSERT INTO "events" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',4,'corrected','Result 1 was corrected in ''yield'', ''run_cost''. Reason: typo','{"observation_id": "daa6804e-1520-42d5-a08d-a4d7bacc6035", "observation_number": 1, "changed": ["yield", "run_cost"], "reason": "typo"}','ada','2026-12-30 05:08:18.278975');
INSERT INTO "events" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',5,'abandoned','Run 2 was abandoned.','{"suggestion_ids": ["54ded69a-90fb-4b7e-8d36-d57125282cfb"], "suggestion_numbers": [2], "suggestion_id": "54ded69a-90fb-4b7e-8d36-d57125282cfb", "suggestion_number": 2}','ada','2026-12-30 05:08:18.292677');
INSERT INTO "events" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',6,'imported','A file was imported, with 1 new result.','{"import_id": "669ab8e8-8f69-40a8-bee8-0d6864097e59", "imported": 1, "updated": 0, "corrected": 0, "skipped": 0}','ada','2026-12-30 05:08:18.358158');
INSERT INTO "events" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',7,'import_undone','An import with 1 new result was undone.','{"import_id": "669ab8e8-8f69-40a8-bee8-0d6864097e59", "imported": 1, "updated": 0, "corrected": 0}','ada','2026-12-30 05:08:18.443371');
INSERT INTO "events" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',8,'queued','Queued 1 point.','{"count": 1}','ada','2026-12-30 05:08:18.463897');
INSERT INTO "events" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952',1,'created','Created the experiment.','{}','ada','2026-12-30 05:08:18.485480');
INSERT INTO "events" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952',2,'reading_corrected','The reading of run 3 at 0.5 was corrected in ''yield''.','{"suggestion_id": "6767a566-db2c-49b0-9a7c-dfce8437391e", "suggestion_number": 3, "at": 0.5, "before": {"yield": 310.0}}','ada','2026-12-30 05:08:18.691256');
INSERT INTO "events" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952',3,'imported','The file P7.csv was imported, with 1 correction.','{"import_id": "79539b7e-3535-4e39-8e8c-c4e5c8a9e474", "imported": 0, "updated": 0, "corrected": 1, "skipped": 0}','ada','2026-12-30 05:08:18.808439');
INSERT INTO "events" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952',4,'abandoned','Run 4 was abandoned.','{"suggestion_ids": ["c52045c7-407b-49fd-ae86-2c9bf5cec65c"], "suggestion_numbers": [4], "suggestion_id": "c52045c7-407b-49fd-ae86-2c9bf5cec65c", "suggestion_number": 4}','ada','2026-12-30 05:08:18.831154');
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
INSERT INTO "experiments" VALUES('570b66db-ecbe-4358-9944-e68c855c0817','coupling','{"calls": 1}',3,1,3,6,0,'2026-12-30 05:08:14.867859',0.0,'54b052d7-9db2-4481-9f54-cba94c711dc6');
INSERT INTO "experiments" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','plate','{"calls": 1}',2,1,2,5,1,'2026-12-30 05:08:17.463391',1.5,'7eb1c5c8-6d6f-4327-96f0-9318795a5c8c');
INSERT INTO "experiments" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952','screen','{"calls": 1}',2,0,4,6,0,'2026-12-30 05:08:18.484502',2.1036689561,'b6b34a8a-9f06-4969-aae4-d88420100ddc');
CREATE TABLE idempotency_keys (
	scope TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	experiment_id TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	answer JSON NOT NULL, hashed_defaults JSON, 
	PRIMARY KEY (scope, "key"), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "idempotency_keys" VALUES('create','kept','570b66db-ecbe-4358-9944-e68c855c0817','ce4260d0c024f64f9706a379628f2410badfd67506a53819d0c73b80b7b91b68','{"experiment": {"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null, "created_at": "2026-12-30T05:08:14.867859Z", "observations": 0, "pending": 0, "budget_left": 40, "cost_spent": null, "cost_left": null, "warnings": []}, "created": true}',NULL);
INSERT INTO "idempotency_keys" VALUES('570b66db-ecbe-4358-9944-e68c855c0817/observe','kept','570b66db-ecbe-4358-9944-e68c855c0817','7ba4eb0c7605e1d8c3aba1bd5b74d12fdb5f9107b33051bae56a3dbe1c5c240d','{"observation": {"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "id": "acc029ec-f557-48ae-812a-9e2000ed941b", "number": 1, "suggestion_id": null, "run": null, "plate": null, "well": null, "warnings": ["There is no value yet for ''pH'', ''impurity''."], "history": [], "created_at": "2026-12-30T05:08:14.922094Z", "created_by": null}, "created": true}',NULL);
INSERT INTO "idempotency_keys" VALUES('570b66db-ecbe-4358-9944-e68c855c0817/suggest','kept','570b66db-ecbe-4358-9944-e68c855c0817','c05331d95d3f5e46e0ea73a1ed9ea154cb50a6264d117e6b26d9b8e43c09289b','{"request_id": "29142076-83c5-402b-92e5-78061f7a4bd9"}',NULL);
INSERT INTO "idempotency_keys" VALUES('create','plate','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','542c9dffb457fec8146802bf14c1b022e291c585c07b83e10c775b11f1b34127','{"experiment": {"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null, "created_at": "2026-12-30T05:08:17.463391Z", "observations": 0, "pending": 0, "budget_left": null, "cost_spent": 0.0, "cost_left": 50.0, "warnings": []}, "created": true}',NULL);
INSERT INTO "idempotency_keys" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e/queue','kept','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','78b9cfcf83d73dba9dd9247f7cff1b91c792bb3ea1a0c792214f075624a5edab','{"items": [{"id": "cda8fe12-d086-4859-aa60-540304a1e560", "number": 1, "parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}, "created_at": "2026-12-30T05:08:17.880901Z"}], "next": null}',NULL);
INSERT INTO "idempotency_keys" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e/suggest','kept','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','f749d26fb519b68c6d02c4a5e66694cb16f2f602d5de318336dfb92b355cecfd','{"request_id": "94bbd959-07fb-4a58-991e-51819b3d1f38"}',NULL);
INSERT INTO "idempotency_keys" VALUES('create','screen','aa40d9c4-e535-4a6f-890f-d1519f2fd952','3b88d02131a844dffdd24d415944b30305dbf0acd559484faa12a9e7d2f048e6','{"experiment": {"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}, "created_at": "2026-12-30T05:08:18.484502Z", "observations": 0, "pending": 0, "budget_left": null, "cost_spent": 0.0, "cost_left": null, "warnings": ["In ''coupling'', each label of ''catalyst'' is an earlier campaign of its own.", "In ''coupling'', ''loading'', ''cycles'', ''concentration'' is left out, so its effect there will look like noise.", "No other experiment is named like ''later-*'' yet."]}, "created": true}',NULL);
INSERT INTO "idempotency_keys" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952/suggest','kept','aa40d9c4-e535-4a6f-890f-d1519f2fd952','89583f1449560f5a559bcb66763a0bbfd3af438bd24251775d03804a3c9f9e08','{"request_id": "25c5f883-8cea-495a-9a07-a6d7fd77f55d"}',NULL);
INSERT INTO "idempotency_keys" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952/readings','kept','aa40d9c4-e535-4a6f-890f-d1519f2fd952','32a37216095698b8a2bc7d3e84f37ce75d83779068168a18fa23d4d09a56e0be','{"suggestion_id": "cee100b8-9023-4e9d-95d8-2c8d5f4f78e2"}',NULL);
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
INSERT INTO "imports" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','669ab8e8-8f69-40a8-bee8-0d6864097e59','{"imported": 1, "updated": 0, "corrected": 0, "skipped": 0, "file_name": null, "completed": [], "abandoned": []}','ada','2026-12-30 05:08:18.339706','ada','2026-12-30 05:08:18.427986');
INSERT INTO "imports" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','c36987f6-46b2-4302-8724-420fad8bdbb3','{"imported": 0, "updated": 0, "corrected": 0, "skipped": 1, "file_name": null, "completed": [], "abandoned": []}','ada','2026-12-30 05:08:18.385096',NULL,NULL);
INSERT INTO "imports" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952','79539b7e-3535-4e39-8e8c-c4e5c8a9e474','{"imported": 0, "updated": 0, "corrected": 1, "skipped": 0, "file_name": "P7.csv", "completed": [[2, 0]], "abandoned": []}','ada','2026-12-30 05:08:18.806140',NULL,NULL);
CREATE TABLE job_statistics (
	kind TEXT NOT NULL, 
	status TEXT NOT NULL, 
	bucket TEXT NOT NULL, 
	jobs BIGINT NOT NULL, 
	fallbacks BIGINT NOT NULL, 
	seconds DOUBLE NOT NULL, 
	PRIMARY KEY (kind, status, bucket)
);
INSERT INTO "job_statistics" VALUES('suggest','done','0.1',2,0,1.61764268999831983819e-01);
INSERT INTO "job_statistics" VALUES('recommend','done','0.1',1,0,3.01981200027512386441e-03);
INSERT INTO "job_statistics" VALUES('suggest','done','0.25',1,0,2.31276038999567390419e-01);
INSERT INTO "job_statistics" VALUES('outlook','done','0.1',1,0,1.77611449998948955908e-02);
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
INSERT INTO "observations" VALUES('acc029ec-f557-48ae-812a-9e2000ed941b','570b66db-ecbe-4358-9944-e68c855c0817',1,NULL,'ok',0,'{"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{"yield": 71.2, "pH": 7.0, "impurity": 1e-12}','{"yield": 1.5}','{"by": ["=\u00b5", null]}','[]','[{"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-30T05:08:14.948291Z", "reason": "typo", "replaced_by": null}]','2026-12-30 05:08:14.922094',NULL,NULL,NULL,NULL,0);
INSERT INTO "observations" VALUES('473193e2-694c-41a7-81b2-970e885a6f20','570b66db-ecbe-4358-9944-e68c855c0817',2,'4369db37-cfcb-4eb0-b4c9-2f11e0c5304b','failed',1,'{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','[]','[{"parameters": {"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {}, "errors": {}, "status": "failed", "metadata": {}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-30T05:08:15.167223Z", "reason": null, "replaced_by": null}]','2026-12-30 05:08:15.141430',NULL,NULL,NULL,NULL,0);
INSERT INTO "observations" VALUES('d4855827-fcb1-4cc5-b788-484ceb317c04','570b66db-ecbe-4358-9944-e68c855c0817',3,NULL,'infeasible',0,'{"T (\u00b0C)": 120.0, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','["T (\u00b0C) = 120.0 is outside its bounds, 30 to 110.", "The point misses constraints[0] (T (\u00b0C) + 5 * cycles <= 130): its left side is 135."]','[]','2026-12-30 05:08:15.187618',NULL,NULL,NULL,NULL,0);
INSERT INTO "observations" VALUES('daa6804e-1520-42d5-a08d-a4d7bacc6035','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',1,'3e2f04cc-2626-44c3-b305-c65356064dcc','ok',0,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}','{"yield": 71.2}','{}','{}','[]','[{"parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}, "values": {"yield": 712.0}, "errors": {}, "status": "ok", "metadata": {}, "excluded": false, "run_cost": 1.0, "replaced_at": "2026-12-30T05:08:18.262861Z", "reason": "typo", "replaced_by": "ada"}]','2026-12-30 05:08:18.220195',1.5,NULL,'ada',NULL,0);
INSERT INTO "observations" VALUES('c3e7fad0-9633-47d7-a9df-8a50f1c729c9','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',2,NULL,'ok',1,'{"T (°C)":50.0,"cycles":1,"loading":0.0,"catalyst":"P1-L1","concentration":0.2,"assay":"quick"}','{"yield":1.0}','{}','{}','[]','[{"parameters":{"T (°C)":50.0,"cycles":1,"loading":0.0,"catalyst":"P1-L1","concentration":0.2,"assay":"quick"},"values":{"yield":1.0},"errors":{},"status":"ok","metadata":{},"excluded":false,"run_cost":null,"replaced_at":"2026-12-30T05:08:18.426627Z","reason":"The import was undone.","replaced_by":"ada"}]','2026-12-30 05:08:18.323805',NULL,'669ab8e8-8f69-40a8-bee8-0d6864097e59','ada',NULL,1);
INSERT INTO "observations" VALUES('19525404-bdf8-41ea-8366-9674b8ff1743','aa40d9c4-e535-4a6f-890f-d1519f2fd952',1,'cee100b8-9023-4e9d-95d8-2c8d5f4f78e2','stopped',0,'{"substrate": "s1", "T": 77.41127285017325, "additive": "none", "solvent_1": "DMF", "solvent_2": "MeCN"}','{}','{}','{}','[]','[]','2026-12-30 05:08:18.707934',1.0,NULL,'ada','0c2675217b3c7e48',0);
INSERT INTO "observations" VALUES('1df7e3fe-c74e-4a0c-bb18-7997224f069a','aa40d9c4-e535-4a6f-890f-d1519f2fd952',2,'665849d3-5a12-490c-9138-06cade738047','ok',0,'{"substrate":"s1","T":78.44796241114615,"additive":"LiCl","amount":0.5927726272232146,"solvent_1":"THF","solvent_2":"THF"}','{"yield":71.2}','{}','{}','[]','[{"parameters":{"substrate":"s1","T":78.44796241114615,"additive":"LiCl","amount":0.5927726272232146,"solvent_1":"THF","solvent_2":"THF"},"values":{"yield":712.0},"errors":{},"status":"ok","metadata":{},"excluded":false,"run_cost":1.1036689561,"replaced_at":"2026-12-30T05:08:18.788139Z","reason":"Corrected by an import.","replaced_by":"ada"}]','2026-12-30 05:08:18.740072',1.1036689561,NULL,'ada','0c2675217b3c7e48',0);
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
INSERT INTO "plates" VALUES('aa40d9c4-e535-4a6f-890f-d1519f2fd952','P7',1,6,'["A2"]','2026-12-30 05:08:18.633920');
CREATE TABLE recipes (
	experiment_id TEXT NOT NULL, 
	id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	parameters JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "recipes" VALUES('2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','d6fb0f60-ae16-4c34-9749-02539119fee4',1,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}','2026-12-30 05:08:18.463528');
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
INSERT INTO "requests" VALUES('29142076-83c5-402b-92e5-78061f7a4bd9','570b66db-ecbe-4358-9944-e68c855c0817','suggest','done',NULL,NULL,2,1,'{"count": 3, "client_id": "robot", "fixed": {}, "where": null, "same": [], "explore": false, "plate": null, "time_limit_s": 5.0}','{"suggestion_ids": ["4369db37-cfcb-4eb0-b4c9-2f11e0c5304b", "ee7eac58-2462-4329-bf18-5ea9afb35b12", "628c5697-5be8-4987-882c-2515d7a64f1c"], "warnings": []}',NULL,'2026-12-30 05:08:15.115945','2026-12-30 05:08:14.990377');
INSERT INTO "requests" VALUES('460c9133-0fc3-44e6-94dc-3755ba845ce4','570b66db-ecbe-4358-9944-e68c855c0817','recommend','done','4d1615a120c357f743f71f9375bc9a2b194719ae5dd8a44775c7db8784d8f32d',NULL,6,1,'{}','{"predicted": {"parameters": {"T (\u00b0C)": 97.5, "loading": 1.8973064633213532, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L2"}, "mean": 71.2, "sd": 1.0, "outcomes": {"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}, "feasibility": null, "window": null, "cases": null, "suspect_ids": [], "notes": []}}',NULL,'2026-12-30 05:08:15.284886','2026-12-30 05:08:15.262231');
INSERT INTO "requests" VALUES('97c79ba0-97b3-4f29-a6b6-f2927121c1d4','570b66db-ecbe-4358-9944-e68c855c0817','suggest','queued',NULL,NULL,6,0,'{"count": 1, "client_id": null, "fixed": {}, "where": null, "same": [], "explore": false, "plate": null, "time_limit_s": 5.0}',NULL,NULL,NULL,'2026-12-30 05:08:15.302813');
INSERT INTO "requests" VALUES('94bbd959-07fb-4a58-991e-51819b3d1f38','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','suggest','done',NULL,NULL,1,1,'{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "plate": null, "time_limit_s": null}','{"suggestion_ids": ["3e2f04cc-2626-44c3-b305-c65356064dcc", "54ded69a-90fb-4b7e-8d36-d57125282cfb"], "warnings": []}',NULL,'2026-12-30 05:08:18.196920','2026-12-30 05:08:17.925537');
INSERT INTO "requests" VALUES('c544e29c-66fa-483b-b4b4-6809a500f603','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e','suggest','queued',NULL,NULL,5,0,'{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "plate": null, "time_limit_s": null}',NULL,NULL,NULL,'2026-12-30 05:08:18.475254');
INSERT INTO "requests" VALUES('25c5f883-8cea-495a-9a07-a6d7fd77f55d','aa40d9c4-e535-4a6f-890f-d1519f2fd952','suggest','done',NULL,NULL,0,1,'{"count": 4, "client_id": "arm", "fixed": {}, "where": null, "same": [], "explore": false, "plate": {"name": "P7", "wells": 6, "skip": ["A2"], "order": "rows"}, "time_limit_s": null}','{"suggestion_ids": ["cee100b8-9023-4e9d-95d8-2c8d5f4f78e2", "665849d3-5a12-490c-9138-06cade738047", "6767a566-db2c-49b0-9a7c-dfce8437391e", "c52045c7-407b-49fd-ae86-2c9bf5cec65c"], "warnings": []}',NULL,'2026-12-30 05:08:18.637126','2026-12-30 05:08:18.541876');
INSERT INTO "requests" VALUES('b51dad8a-3516-416b-90d7-17b3fd32dfc1','aa40d9c4-e535-4a6f-890f-d1519f2fd952','outlook','done','fe138a91f651db6d92d1b6d08b587c15757d81dec2445a7c9b5e4c008cb64aec',NULL,6,1,'{"suggestion_id": "6767a566-db2c-49b0-9a7c-dfce8437391e"}','{"expected": {"yield": {"mean": 31.0, "sd": 1.0}}, "chance": 0.5, "stop": false, "notes": ["[1, 0]"]}',NULL,'2026-12-30 05:08:18.911048','2026-12-30 05:08:18.866511');
INSERT INTO "requests" VALUES('614e0312-5fd6-4bb4-84d7-7a2318ee5e72','aa40d9c4-e535-4a6f-890f-d1519f2fd952','suggest','queued',NULL,NULL,6,0,'{"count": 4, "client_id": "arm", "fixed": {}, "where": null, "same": [], "explore": false, "plate": {"name": "P7", "wells": 6, "skip": ["A2"], "order": "rows"}, "time_limit_s": null}',NULL,NULL,NULL,'2026-12-30 05:08:18.928605');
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
INSERT INTO "suggestions" VALUES('4369db37-cfcb-4eb0-b4c9-2f11e0c5304b','570b66db-ecbe-4358-9944-e68c855c0817',1,'observed','mlmc','robot','{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-30 05:08:15.113885',NULL,'{}','{"text": "At random.", "chance": 0.5, "nearest": ["acc029ec-f557-48ae-812a-9e2000ed941b"]}',NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('ee7eac58-2462-4329-bf18-5ea9afb35b12','570b66db-ecbe-4358-9944-e68c855c0817',2,'abandoned','mlmc','robot','{"T (\u00b0C)": 69.5, "loading": 1.129232751323958, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-30 05:08:15.113885',NULL,'{}','{"text": "At random.", "chance": 0.5, "nearest": ["acc029ec-f557-48ae-812a-9e2000ed941b"]}',NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('628c5697-5be8-4987-882c-2515d7a64f1c','570b66db-ecbe-4358-9944-e68c855c0817',3,'pending','mlmc','robot','{"T (\u00b0C)": 69.0, "loading": 2.2343594359685115, "cycles": 7, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-30 05:08:15.113885',NULL,'{}','{"text": "At random.", "chance": 0.5, "nearest": ["acc029ec-f557-48ae-812a-9e2000ed941b"]}',NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('3e2f04cc-2626-44c3-b305-c65356064dcc','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',1,'observed','queued',NULL,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": []}','{"rate": {"mean": 0.0, "sd": 1.0}, "yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 05:08:18.195517',1.0,'{"well": "A1"}',NULL,NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('54ded69a-90fb-4b7e-8d36-d57125282cfb','2e551d85-0aef-42ff-b6fb-1f2c2c956f2e',2,'abandoned','explore',NULL,'{"T (\u00b0C)": 60.5, "cycles": 2, "loading": 0.0, "catalyst": "P1-L2", "concentration": 0.1, "assay": "real"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}','{"rate": {"mean": 0.0, "sd": 1.0}, "yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 05:08:18.195517',1.205,'{"well": "A2"}','{"text": "At random.", "chance": 0.5, "nearest": []}',NULL,NULL,NULL);
INSERT INTO "suggestions" VALUES('cee100b8-9023-4e9d-95d8-2c8d5f4f78e2','aa40d9c4-e535-4a6f-890f-d1519f2fd952',1,'observed','mlmc','arm','{"substrate": "s1", "T": 77.41127285017325, "additive": "none", "solvent_1": "DMF", "solvent_2": "MeCN"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}','{"yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 05:08:18.634664',1.0,'{}','{"text": "At random.", "chance": 0.5, "nearest": []}','P7','A1','[{"at": 2.0, "values": {"yield": 3.0}}]');
INSERT INTO "suggestions" VALUES('665849d3-5a12-490c-9138-06cade738047','aa40d9c4-e535-4a6f-890f-d1519f2fd952',2,'observed','mlmc','arm','{"substrate": "s1", "T": 78.44796241114615, "additive": "LiCl", "amount": 0.5927726272232146, "solvent_1": "THF", "solvent_2": "THF"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}','{"yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 05:08:18.634664',1.1036689561,'{}','{"text": "At random.", "chance": 0.5, "nearest": []}','P7','A3',NULL);
INSERT INTO "suggestions" VALUES('6767a566-db2c-49b0-9a7c-dfce8437391e','aa40d9c4-e535-4a6f-890f-d1519f2fd952',3,'pending','mlmc','arm','{"substrate": "s2", "T": 73.27791085032311, "additive": "LiCl", "amount": 0.8545556963550257, "solvent_1": "THF", "solvent_2": "THF"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}','{"yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 05:08:18.634664',1.51700515608,'{}','{"text": "At random.", "chance": 0.5, "nearest": []}','P7','B1','[{"at": 0.5, "values": {"yield": 31.0}}]');
INSERT INTO "suggestions" VALUES('c52045c7-407b-49fd-ae86-2c9bf5cec65c','aa40d9c4-e535-4a6f-890f-d1519f2fd952',4,'abandoned','mlmc','arm','{"substrate": "s1", "T": 99.44362457146374, "additive": "LiCl", "amount": 1.5083785267828316, "solvent_1": "DMF", "solvent_2": "THF"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}','{"yield": {"mean": 71.2, "sd": 1.0}}','2026-12-30 05:08:18.634664',3.61657137211,'{}','{"text": "At random.", "chance": 0.5, "nearest": []}','P7','B2',NULL);
CREATE TABLE tokens (
	digest TEXT NOT NULL, 
	name TEXT NOT NULL, 
	read_only BOOLEAN NOT NULL, 
	experiment TEXT, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, run_only BOOLEAN DEFAULT 0 NOT NULL, 
	PRIMARY KEY (digest)
);
INSERT INTO "tokens" VALUES('3ef01f570f1ff6e87db94c4bdfa4256b60fe1f9712e9145c8de6f0d7ed4faffd','robot',1,'coupling','2026-12-30 05:08:18.946396',NULL,0);
INSERT INTO "tokens" VALUES('88c339a7e7904183e765d735e0f165c940836d6265a1fd344c1a8a5594676cc8','arm',0,NULL,'2026-12-30 05:08:19.166475',NULL,1);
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