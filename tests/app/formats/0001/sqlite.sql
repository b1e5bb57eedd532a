BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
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
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "experiments" VALUES('95cd9c3f-33cb-4f1e-8caa-6d63a2efed68','coupling','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C"}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 60, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}}','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C"}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}}','{"calls": 1}',3,1,3,6,0,'2026-12-21 06:42:56.143654');
CREATE TABLE idempotency_keys (
	scope TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	experiment_id TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	answer JSON NOT NULL, 
	PRIMARY KEY (scope, "key"), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "idempotency_keys" VALUES('create','kept','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68','9d82b93b71f7c9adc02e91288715c7925e810702cbb5c21e41bebab07b0866f2','{"experiment": {"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C"}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "created_at": "2026-12-21T06:42:56.143654Z", "observations": 0, "pending": 0, "budget_left": 40, "warnings": []}, "created": true}');
INSERT INTO "idempotency_keys" VALUES('95cd9c3f-33cb-4f1e-8caa-6d63a2efed68/observe','kept','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68','9b9444c1ff7dcc8d2b9cdc8e3d3afbef3f954b6b5e8bca73c5b48403a125d63a','{"observation": {"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "id": "f34f660c-b41f-4c20-a139-22796530ad12", "number": 1, "suggestion_id": null, "warnings": ["There is no value yet for ''pH'', ''impurity''."], "history": [], "created_at": "2026-12-21T06:42:56.202945Z"}, "created": true}');
INSERT INTO "idempotency_keys" VALUES('95cd9c3f-33cb-4f1e-8caa-6d63a2efed68/suggest','kept','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68','c05331d95d3f5e46e0ea73a1ed9ea154cb50a6264d117e6b26d9b8e43c09289b','{"request_id": "ec2ad87f-109f-4570-a9c8-e52418ebd6d5"}');
CREATE TABLE job_statistics (
	kind TEXT NOT NULL, 
	status TEXT NOT NULL, 
	bucket TEXT NOT NULL, 
	jobs BIGINT NOT NULL, 
	fallbacks BIGINT NOT NULL, 
	seconds DOUBLE NOT NULL, 
	PRIMARY KEY (kind, status, bucket)
);
INSERT INTO "job_statistics" VALUES('suggest','done','0.1',1,0,3.81382959999427839647e-02);
INSERT INTO "job_statistics" VALUES('recommend','done','0.1',1,0,1.82199999971999204717e-03);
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
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "observations" VALUES('f34f660c-b41f-4c20-a139-22796530ad12','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68',1,NULL,'ok',0,'{"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{"yield": 71.2, "pH": 7.0, "impurity": 1e-12}','{"yield": 1.5}','{"by": ["=\u00b5", null]}','[]','[{"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "replaced_at": "2026-12-21T06:42:56.237203Z", "reason": "typo"}]','2026-12-21 06:42:56.202945');
INSERT INTO "observations" VALUES('dfefab60-f94f-462f-9e14-76657be8904d','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68',2,'d0e7e6ca-016d-4eae-b57c-6cdcc378637e','failed',1,'{"T (\u00b0C)": 40.749139528992096, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','["T (\u00b0C) = 40.749139528992096 is off its grid; the nearest step is 40.5."]','[{"parameters": {"T (\u00b0C)": 40.749139528992096, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {}, "errors": {}, "status": "failed", "metadata": {}, "excluded": false, "replaced_at": "2026-12-21T06:42:56.391251Z", "reason": null}]','2026-12-21 06:42:56.373998');
INSERT INTO "observations" VALUES('5b46b750-b608-42bc-9033-20be265d6cbc','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68',3,NULL,'infeasible',0,'{"T (\u00b0C)": 120.0, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','["T (\u00b0C) = 120.0 is outside its bounds, 30 to 110.", "The point misses constraints[0] (T (\u00b0C) + 5 * cycles <= 130): its left side is 135."]','[]','2026-12-21 06:42:56.406620');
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
INSERT INTO "requests" VALUES('ec2ad87f-109f-4570-a9c8-e52418ebd6d5','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68','suggest','done',NULL,NULL,2,1,'{"count": 3, "client_id": "robot", "time_limit_s": 5.0}','{"suggestion_ids": ["d0e7e6ca-016d-4eae-b57c-6cdcc378637e", "1b430a83-79f6-44a2-bee4-8b69c4901bd6", "6fcbdbcf-f064-4bee-aa3c-6a8c306154b2"], "warnings": []}',NULL,'2026-12-21 06:42:56.343258','2026-12-21 06:42:56.264234');
INSERT INTO "requests" VALUES('15679b7a-8eb4-498e-b3af-123607b80b4a','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68','recommend','done','4d1615a120c357f743f71f9375bc9a2b194719ae5dd8a44775c7db8784d8f32d',NULL,6,1,'{}','{"predicted": {"parameters": {"T (\u00b0C)": 97.55374812200385, "loading": 1.8973064633213532, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L2"}, "mean": 71.2, "sd": 1.0, "outcomes": {"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}}}',NULL,'2026-12-21 06:42:56.471673','2026-12-21 06:42:56.452372');
INSERT INTO "requests" VALUES('8f4c09ef-a7e3-4ae6-8d18-42712af65b55','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68','suggest','queued',NULL,NULL,6,0,'{"count": 1, "client_id": null, "time_limit_s": 5.0}',NULL,NULL,NULL,'2026-12-21 06:42:56.490297');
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
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "suggestions" VALUES('d0e7e6ca-016d-4eae-b57c-6cdcc378637e','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68',1,'observed','mlmc','robot','{"T (\u00b0C)": 40.749139528992096, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21228"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-21 06:42:56.332296');
INSERT INTO "suggestions" VALUES('1b430a83-79f6-44a2-bee4-8b69c4901bd6','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68',2,'abandoned','mlmc','robot','{"T (\u00b0C)": 69.63480696735527, "loading": 1.129232751323958, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21228"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-21 06:42:56.332296');
INSERT INTO "suggestions" VALUES('6fcbdbcf-f064-4bee-aa3c-6a8c306154b2','95cd9c3f-33cb-4f1e-8caa-6d63a2efed68',3,'pending','mlmc','robot','{"T (\u00b0C)": 69.02853252193181, "loading": 2.2343594359685115, "cycles": 7, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21228"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-21 06:42:56.332296');
CREATE TABLE tokens (
	digest TEXT NOT NULL, 
	name TEXT NOT NULL, 
	read_only BOOLEAN NOT NULL, 
	experiment TEXT, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	PRIMARY KEY (digest)
);
INSERT INTO "tokens" VALUES('30fe08c42a53ef52e1b11d5504e8143a6f88a4073dcb2f1b7612270a8255e771','robot',1,'coupling','2026-12-21 06:42:56.495246',NULL);
CREATE UNIQUE INDEX experiments_by_name ON experiments (name);
CREATE UNIQUE INDEX suggestions_in_order ON suggestions (experiment_id, number);
CREATE INDEX suggestions_by_state ON suggestions (experiment_id, state, number);
CREATE UNIQUE INDEX observations_in_order ON observations (experiment_id, number);
CREATE INDEX observations_by_suggestion ON observations (suggestion_id);
CREATE INDEX requests_by_status ON requests (status, experiment_id);
CREATE INDEX requests_by_question ON requests (experiment_id, question);
CREATE INDEX requests_by_kind ON requests (kind);
CREATE INDEX idempotency_keys_by_experiment ON idempotency_keys (experiment_id);
COMMIT;