BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
CREATE TABLE candidate_blocks (
	experiment_id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	rows TEXT NOT NULL, 
	PRIMARY KEY (experiment_id, number), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "candidate_blocks" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',0,'[["A1"], ["A2"], [null]]');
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
INSERT INTO "candidate_tables" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18','71fdb8a4-06b5-4710-9376-a99ff8b5e164',3,'{"T (\u00b0C)": "float", "cycles": "int", "loading": "float", "catalyst": ["P1-L1", "P1-L2"]}','["well"]','2026-12-25 11:56:37.640464',X'00000000000044400000000000404E400000000000005440000000000000000000000000000000400000000000000000000000000000E03F0000000000000000000000000000F03F0000000000000000000000000000F03F0000000000000000');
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
INSERT INTO "events" VALUES('da4b961b-56c7-4e8d-b684-29d650f3f0fb',1,'created','Created the experiment.','{}',NULL,'2026-12-25 11:56:37.209962');
INSERT INTO "events" VALUES('da4b961b-56c7-4e8d-b684-29d650f3f0fb',2,'corrected','Result 1 was corrected in ''yield'', ''pH'', ''impurity''. Reason: typo','{"observation_id": "3c4032e4-7732-454b-a4cc-39fa788b7e95", "observation_number": 1, "changed": ["yield", "pH", "impurity"], "reason": "typo"}',NULL,'2026-12-25 11:56:37.249386');
INSERT INTO "events" VALUES('da4b961b-56c7-4e8d-b684-29d650f3f0fb',3,'corrected','Result 2 was excluded.','{"observation_id": "8d95771a-62ed-4b86-86f6-ec067e3da17a", "observation_number": 2, "changed": ["excluded"], "reason": null}',NULL,'2026-12-25 11:56:37.371572');
INSERT INTO "events" VALUES('da4b961b-56c7-4e8d-b684-29d650f3f0fb',4,'abandoned','Run 2 was abandoned.','{"suggestion_id": "a9e1a6b3-b829-41e0-a70d-dae973ed0228", "suggestion_number": 2}',NULL,'2026-12-25 11:56:37.380193');
INSERT INTO "events" VALUES('da4b961b-56c7-4e8d-b684-29d650f3f0fb',5,'changed','Changed budget from 40 to 60.','{"changes": [{"field": "budget", "before": 40, "after": 60}], "earlier": {}}',NULL,'2026-12-25 11:56:37.387957');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',1,'created','Created the experiment.','{}','ada','2026-12-25 11:56:37.619830');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',2,'candidates_set','A table of 3 candidate(s) was set.','{"size": 3}','ada','2026-12-25 11:56:37.641978');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',3,'queued','1 point(s) were queued.','{"count": 1}','ada','2026-12-25 11:56:37.650925');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',4,'corrected','Result 1 was corrected in ''yield'', ''run_cost''. Reason: typo','{"observation_id": "1626e15b-e9db-4ffb-b2d4-794024bc44f7", "observation_number": 1, "changed": ["yield", "run_cost"], "reason": "typo"}','ada','2026-12-25 11:56:37.810309');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',5,'abandoned','Run 2 was abandoned.','{"suggestion_id": "bb7228ad-6758-4ad9-9ab2-231d92fec66f", "suggestion_number": 2}','ada','2026-12-25 11:56:37.814763');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',6,'imported','A file brought 1 new result(s), and completed 0.','{"import_id": "61f198be-b878-48a3-8f73-abdc8509d6ce", "imported": 1, "updated": 0, "skipped": 0}','ada','2026-12-25 11:56:37.834785');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',7,'imported','A file brought 1 new result(s), and completed 0.','{"import_id": "89394a21-3caa-4ed5-a925-9f9897a2e9fa", "imported": 1, "updated": 0, "skipped": 0}','ada','2026-12-25 11:56:37.854974');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',8,'import_undone','An import of 1 new and 0 completed result(s) was undone.','{"import_id": "61f198be-b878-48a3-8f73-abdc8509d6ce", "imported": 1, "updated": 0}','ada','2026-12-25 11:56:37.879108');
INSERT INTO "events" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18',9,'queued','1 point(s) were queued.','{"count": 1}','ada','2026-12-25 11:56:37.886224');
CREATE TABLE experiments (
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	definition JSON NOT NULL, 
	first_definition JSON NOT NULL, 
	warm_start JSON, 
	recorded INTEGER NOT NULL, 
	excluded INTEGER NOT NULL, 
	issued INTEGER NOT NULL, 
	data_version INTEGER NOT NULL, 
	space_version INTEGER NOT NULL, 
	created_at DATETIME NOT NULL, cost_spent DOUBLE DEFAULT '0' NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "experiments" VALUES('da4b961b-56c7-4e8d-b684-29d650f3f0fb','coupling','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 60, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": []}','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": []}','{"calls": 1}',3,1,3,6,0,'2026-12-25 11:56:37.201728',0.0);
INSERT INTO "experiments" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18','plate','{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)"}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"]}','{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)"}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"]}','{"calls": 1}',3,1,2,6,1,'2026-12-25 11:56:37.615239',1.5);
CREATE TABLE idempotency_keys (
	scope TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	experiment_id TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	answer JSON NOT NULL, 
	PRIMARY KEY (scope, "key"), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "idempotency_keys" VALUES('create','kept','da4b961b-56c7-4e8d-b684-29d650f3f0fb','9d82b93b71f7c9adc02e91288715c7925e810702cbb5c21e41bebab07b0866f2','{"experiment": {"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "created_at": "2026-12-25T11:56:37.201728Z", "observations": 0, "pending": 0, "budget_left": 40, "cost_spent": null, "cost_left": null, "warnings": []}, "created": true}');
INSERT INTO "idempotency_keys" VALUES('da4b961b-56c7-4e8d-b684-29d650f3f0fb/observe','kept','da4b961b-56c7-4e8d-b684-29d650f3f0fb','9b9444c1ff7dcc8d2b9cdc8e3d3afbef3f954b6b5e8bca73c5b48403a125d63a','{"observation": {"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "id": "3c4032e4-7732-454b-a4cc-39fa788b7e95", "number": 1, "suggestion_id": null, "run": null, "warnings": ["There is no value yet for ''pH'', ''impurity''."], "history": [], "created_at": "2026-12-25T11:56:37.229205Z", "created_by": null}, "created": true}');
INSERT INTO "idempotency_keys" VALUES('da4b961b-56c7-4e8d-b684-29d650f3f0fb/suggest','kept','da4b961b-56c7-4e8d-b684-29d650f3f0fb','c05331d95d3f5e46e0ea73a1ed9ea154cb50a6264d117e6b26d9b8e43c09289b','{"request_id": "4b4b0a86-cb24-4cee-a737-e654f37a31b5"}');
INSERT INTO "idempotency_keys" VALUES('create','plate','59bd53ef-7768-49f8-a31e-0c1514774a18','11460ea46cbfa38fcc58ae51f4dfbf0d8cde15dba39ccc03b934194d4b91f932','{"experiment": {"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)"}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "created_at": "2026-12-25T11:56:37.615239Z", "observations": 0, "pending": 0, "budget_left": null, "cost_spent": 0.0, "cost_left": 50.0, "warnings": []}, "created": true}');
INSERT INTO "idempotency_keys" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18/queue','kept','59bd53ef-7768-49f8-a31e-0c1514774a18','78b9cfcf83d73dba9dd9247f7cff1b91c792bb3ea1a0c792214f075624a5edab','{"items": [{"id": "657fc61f-39fd-4ca2-ba3c-f14fa42db310", "number": 1, "parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}, "created_at": "2026-12-25T11:56:37.650171Z"}], "next": null}');
INSERT INTO "idempotency_keys" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18/suggest','kept','59bd53ef-7768-49f8-a31e-0c1514774a18','06e56eac44a2b34717187683f85ec9d597ed60f39e7afbb95e56c17de97aa403','{"request_id": "6ca2e35c-3a91-42ab-b15b-99abc68718ba"}');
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
INSERT INTO "imports" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18','61f198be-b878-48a3-8f73-abdc8509d6ce','{"imported": 1, "updated": 0, "skipped": 0, "completed": [], "abandoned": []}','ada','2026-12-25 11:56:37.833560','ada','2026-12-25 11:56:37.877313');
INSERT INTO "imports" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18','89394a21-3caa-4ed5-a925-9f9897a2e9fa','{"imported": 1, "updated": 0, "skipped": 0, "completed": [], "abandoned": []}','ada','2026-12-25 11:56:37.854234',NULL,NULL);
CREATE TABLE job_statistics (
	kind TEXT NOT NULL, 
	status TEXT NOT NULL, 
	bucket TEXT NOT NULL, 
	jobs BIGINT NOT NULL, 
	fallbacks BIGINT NOT NULL, 
	seconds DOUBLE NOT NULL, 
	PRIMARY KEY (kind, status, bucket)
);
INSERT INTO "job_statistics" VALUES('suggest','done','0.1',1,0,0.0541968249999627);
INSERT INTO "job_statistics" VALUES('recommend','done','0.1',1,0,6.16899699991790839703e-03);
INSERT INTO "job_statistics" VALUES('suggest','done','0.25',1,0,1.1868453199997475167e-01);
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
	created_at DATETIME NOT NULL, run_cost DOUBLE, import_id TEXT, created_by TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "observations" VALUES('3c4032e4-7732-454b-a4cc-39fa788b7e95','da4b961b-56c7-4e8d-b684-29d650f3f0fb',1,NULL,'ok',0,'{"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{"yield": 71.2, "pH": 7.0, "impurity": 1e-12}','{"yield": 1.5}','{"by": ["=\u00b5", null]}','[]','[{"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-25T11:56:37.242052Z", "reason": "typo", "replaced_by": null}]','2026-12-25 11:56:37.229205',NULL,NULL,NULL);
INSERT INTO "observations" VALUES('8d95771a-62ed-4b86-86f6-ec067e3da17a','da4b961b-56c7-4e8d-b684-29d650f3f0fb',2,'f1fe4067-a21b-4bf9-990b-58eed722d1ef','failed',1,'{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','[]','[{"parameters": {"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {}, "errors": {}, "status": "failed", "metadata": {}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-25T11:56:37.364944Z", "reason": null, "replaced_by": null}]','2026-12-25 11:56:37.354915',NULL,NULL,NULL);
INSERT INTO "observations" VALUES('254eada9-8f96-41f7-b4b1-56cb0d158331','da4b961b-56c7-4e8d-b684-29d650f3f0fb',3,NULL,'infeasible',0,'{"T (\u00b0C)": 120.0, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','["T (\u00b0C) = 120.0 is outside its bounds, 30 to 110.", "The point misses constraints[0] (T (\u00b0C) + 5 * cycles <= 130): its left side is 135."]','[]','2026-12-25 11:56:37.376110',NULL,NULL,NULL);
INSERT INTO "observations" VALUES('1626e15b-e9db-4ffb-b2d4-794024bc44f7','59bd53ef-7768-49f8-a31e-0c1514774a18',1,'845e5b7b-1d7f-4df8-9cd4-a7b019a11fa9','ok',0,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}','{"yield": 71.2}','{}','{}','[]','[{"parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}, "values": {"yield": 712.0}, "errors": {}, "status": "ok", "metadata": {}, "excluded": false, "run_cost": 1.0, "replaced_at": "2026-12-25T11:56:37.806585Z", "reason": "typo", "replaced_by": "ada"}]','2026-12-25 11:56:37.801989',1.5,NULL,'ada');
INSERT INTO "observations" VALUES('bdd02d51-df25-4c3d-9929-9d41b020a9d3','59bd53ef-7768-49f8-a31e-0c1514774a18',2,NULL,'ok',1,'{"T (\u00b0C)": 50.0, "cycles": 1, "loading": 0.0, "catalyst": "P1-L1", "concentration": 0.2, "assay": "quick"}','{"yield": 1.0}','{}','{}','[]','[{"parameters": {"T (\u00b0C)": 50.0, "cycles": 1, "loading": 0.0, "catalyst": "P1-L1", "concentration": 0.2, "assay": "quick"}, "values": {"yield": 1.0}, "errors": {}, "status": "ok", "metadata": {}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-25T11:56:37.870632Z", "reason": "The import was undone.", "replaced_by": "ada"}]','2026-12-25 11:56:37.825982',NULL,'61f198be-b878-48a3-8f73-abdc8509d6ce','ada');
INSERT INTO "observations" VALUES('adbe0653-575a-4001-8b9c-bdd46e7770a0','59bd53ef-7768-49f8-a31e-0c1514774a18',3,NULL,'ok',0,'{"T (\u00b0C)": 50.0, "cycles": 1, "loading": 0.0, "catalyst": "P1-L1", "concentration": 0.2, "assay": "quick"}','{"yield": 2.0}','{}','{}','[]','[]','2026-12-25 11:56:37.846671',NULL,'89394a21-3caa-4ed5-a925-9f9897a2e9fa','ada');
CREATE TABLE recipes (
	experiment_id TEXT NOT NULL, 
	id TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	parameters JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "recipes" VALUES('59bd53ef-7768-49f8-a31e-0c1514774a18','22daaf47-5cb4-46cb-9d69-482185ea0367',1,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}','2026-12-25 11:56:37.885815');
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
INSERT INTO "requests" VALUES('4b4b0a86-cb24-4cee-a737-e654f37a31b5','da4b961b-56c7-4e8d-b684-29d650f3f0fb','suggest','done',NULL,NULL,2,1,'{"count": 3, "client_id": "robot", "fixed": {}, "where": null, "same": [], "explore": false, "time_limit_s": 5.0}','{"suggestion_ids": ["f1fe4067-a21b-4bf9-990b-58eed722d1ef", "a9e1a6b3-b829-41e0-a70d-dae973ed0228", "c0745d70-ac51-45e3-8b18-bf2141adbac6"], "warnings": []}',NULL,'2026-12-25 11:56:37.343041','2026-12-25 11:56:37.268836');
INSERT INTO "requests" VALUES('01ff60fd-1d4a-4392-a92d-218edd453e14','da4b961b-56c7-4e8d-b684-29d650f3f0fb','recommend','done','4d1615a120c357f743f71f9375bc9a2b194719ae5dd8a44775c7db8784d8f32d',NULL,6,1,'{}','{"predicted": {"parameters": {"T (\u00b0C)": 97.5, "loading": 1.8973064633213532, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L2"}, "mean": 71.2, "sd": 1.0, "outcomes": {"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}, "feasibility": null, "suspect_ids": [], "notes": []}}',NULL,'2026-12-25 11:56:37.411572','2026-12-25 11:56:37.399408');
INSERT INTO "requests" VALUES('cb734707-0f8a-4670-998f-6176338148a1','da4b961b-56c7-4e8d-b684-29d650f3f0fb','suggest','queued',NULL,NULL,6,0,'{"count": 1, "client_id": null, "fixed": {}, "where": null, "same": [], "explore": false, "time_limit_s": 5.0}',NULL,NULL,NULL,'2026-12-25 11:56:37.416086');
INSERT INTO "requests" VALUES('6ca2e35c-3a91-42ab-b15b-99abc68718ba','59bd53ef-7768-49f8-a31e-0c1514774a18','suggest','done',NULL,NULL,1,1,'{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "time_limit_s": null}','{"suggestion_ids": ["845e5b7b-1d7f-4df8-9cd4-a7b019a11fa9", "bb7228ad-6758-4ad9-9ab2-231d92fec66f"], "warnings": []}',NULL,'2026-12-25 11:56:37.794473','2026-12-25 11:56:37.656473');
INSERT INTO "requests" VALUES('cb7da6b2-eb51-46c8-aaa8-c7a89fdcdc96','59bd53ef-7768-49f8-a31e-0c1514774a18','suggest','queued',NULL,NULL,6,0,'{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "time_limit_s": null}',NULL,NULL,NULL,'2026-12-25 11:56:37.893251');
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
	created_at DATETIME NOT NULL, run_cost DOUBLE, metadata JSON DEFAULT '{}' NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "suggestions" VALUES('f1fe4067-a21b-4bf9-990b-58eed722d1ef','da4b961b-56c7-4e8d-b684-29d650f3f0fb',1,'observed','mlmc','robot','{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21296"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-25 11:56:37.341401',NULL,'{}');
INSERT INTO "suggestions" VALUES('a9e1a6b3-b829-41e0-a70d-dae973ed0228','da4b961b-56c7-4e8d-b684-29d650f3f0fb',2,'abandoned','mlmc','robot','{"T (\u00b0C)": 69.5, "loading": 1.129232751323958, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21296"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-25 11:56:37.341401',NULL,'{}');
INSERT INTO "suggestions" VALUES('c0745d70-ac51-45e3-8b18-bf2141adbac6','da4b961b-56c7-4e8d-b684-29d650f3f0fb',3,'pending','mlmc','robot','{"T (\u00b0C)": 69.0, "loading": 2.2343594359685115, "cycles": 7, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21296"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-25 11:56:37.341401',NULL,'{}');
INSERT INTO "suggestions" VALUES('845e5b7b-1d7f-4df8-9cd4-a7b019a11fa9','59bd53ef-7768-49f8-a31e-0c1514774a18',1,'observed','queued',NULL,'{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": []}',NULL,'2026-12-25 11:56:37.793419',1.0,'{"well": "A1"}');
INSERT INTO "suggestions" VALUES('bb7228ad-6758-4ad9-9ab2-231d92fec66f','59bd53ef-7768-49f8-a31e-0c1514774a18',2,'abandoned','explore',NULL,'{"T (\u00b0C)": 60.5, "cycles": 2, "loading": 0.0, "catalyst": "P1-L2", "concentration": 0.1, "assay": "real"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21296"]}','{"rate": {"mean": 17.8, "sd": 1.0}, "yield": {"mean": 71.2, "sd": 1.0}}','2026-12-25 11:56:37.793419',1.205,'{"well": "A2"}');
CREATE TABLE tokens (
	digest TEXT NOT NULL, 
	name TEXT NOT NULL, 
	read_only BOOLEAN NOT NULL, 
	experiment TEXT, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, run_only BOOLEAN DEFAULT 0 NOT NULL, 
	PRIMARY KEY (digest)
);
INSERT INTO "tokens" VALUES('b46d4b791f4d567702f5c848809b2b84f383ea79c5376c3616698304086e6ea5','robot',1,'coupling','2026-12-25 11:56:37.897492',NULL,0);
INSERT INTO "tokens" VALUES('de3463492a681bde878e9345a6f84d71dc3c0e04c5055f0a218cddd9c0cb069c','arm',0,NULL,'2026-12-25 11:56:38.105901',NULL,1);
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
COMMIT;