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
INSERT INTO "experiments" VALUES('909e427e-6c60-4b7e-a805-66f62cb0aa4f','coupling','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C"}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 60, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}}','{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C"}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}}','{"calls": 1}',3,1,3,6,0,'2026-12-21 06:16:56.593599');
CREATE TABLE idempotency_keys (
	scope TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	experiment_id TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	answer JSON NOT NULL, 
	PRIMARY KEY (scope, "key"), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (id) ON DELETE CASCADE
);
INSERT INTO "idempotency_keys" VALUES('create','kept','909e427e-6c60-4b7e-a805-66f62cb0aa4f','9d82b93b71f7c9adc02e91288715c7925e810702cbb5c21e41bebab07b0866f2','{"experiment": {"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C"}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "created_at": "2026-12-21T06:16:56.593599Z", "observations": 0, "pending": 0, "budget_left": 40, "warnings": []}, "created": true}');
INSERT INTO "idempotency_keys" VALUES('909e427e-6c60-4b7e-a805-66f62cb0aa4f/observe','kept','909e427e-6c60-4b7e-a805-66f62cb0aa4f','9b9444c1ff7dcc8d2b9cdc8e3d3afbef3f954b6b5e8bca73c5b48403a125d63a','{"observation": {"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "id": "c9abc553-bf90-4177-b686-a7f20172448a", "number": 1, "suggestion_id": null, "warnings": ["There is no value yet for ''pH'', ''impurity''."], "history": [], "created_at": "2026-12-21T06:16:56.630945Z"}, "created": true}');
INSERT INTO "idempotency_keys" VALUES('909e427e-6c60-4b7e-a805-66f62cb0aa4f/suggest','kept','909e427e-6c60-4b7e-a805-66f62cb0aa4f','c05331d95d3f5e46e0ea73a1ed9ea154cb50a6264d117e6b26d9b8e43c09289b','{"request_id": "23f32dd5-0032-4fc8-a89e-826d68d41665"}');
CREATE TABLE job_statistics (
	kind TEXT NOT NULL, 
	status TEXT NOT NULL, 
	bucket TEXT NOT NULL, 
	jobs BIGINT NOT NULL, 
	fallbacks BIGINT NOT NULL, 
	seconds DOUBLE NOT NULL, 
	PRIMARY KEY (kind, status, bucket)
);
INSERT INTO "job_statistics" VALUES('suggest','done','0.1',1,0,2.95581410000522737391e-02);
INSERT INTO "job_statistics" VALUES('recommend','done','0.1',1,0,3.04701300001397612504e-03);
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
INSERT INTO "observations" VALUES('c9abc553-bf90-4177-b686-a7f20172448a','909e427e-6c60-4b7e-a805-66f62cb0aa4f',1,NULL,'ok',0,'{"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{"yield": 71.2, "pH": 7.0, "impurity": 1e-12}','{"yield": 1.5}','{"by": ["=\u00b5", null]}','[]','[{"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "replaced_at": "2026-12-21T06:16:56.652371Z", "reason": "typo"}]','2026-12-21 06:16:56.630945');
INSERT INTO "observations" VALUES('f360a4ab-26fd-49ed-8fcc-c13dbfd90c33','909e427e-6c60-4b7e-a805-66f62cb0aa4f',2,'561133c5-8c11-4782-9b61-87982d1d1883','failed',1,'{"T (\u00b0C)": 40.749139528992096, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','["T (\u00b0C) = 40.749139528992096 is off its grid; the nearest step is 40.5."]','[{"parameters": {"T (\u00b0C)": 40.749139528992096, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {}, "errors": {}, "status": "failed", "metadata": {}, "excluded": false, "replaced_at": "2026-12-21T06:16:56.782926Z", "reason": null}]','2026-12-21 06:16:56.771996');
INSERT INTO "observations" VALUES('098433a0-ac00-4af9-b957-48891f01b69a','909e427e-6c60-4b7e-a805-66f62cb0aa4f',3,NULL,'infeasible',0,'{"T (\u00b0C)": 120.0, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}','{}','{}','{}','["T (\u00b0C) = 120.0 is outside its bounds, 30 to 110.", "The point misses constraints[0] (T (\u00b0C) + 5 * cycles <= 130): its left side is 135."]','[]','2026-12-21 06:16:56.794620');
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
INSERT INTO "requests" VALUES('23f32dd5-0032-4fc8-a89e-826d68d41665','909e427e-6c60-4b7e-a805-66f62cb0aa4f','suggest','done',NULL,NULL,2,1,'{"count": 3, "client_id": "robot"}','{"suggestion_ids": ["561133c5-8c11-4782-9b61-87982d1d1883", "916a220d-e994-49d7-ace1-4bc9058187eb", "ae6c3176-72da-4df9-aa70-8b0d1606b984"], "warnings": []}',NULL,'2026-12-21 06:16:56.743191','2026-12-21 06:16:56.678572');
INSERT INTO "requests" VALUES('62c27fe5-cf9e-41cd-a9f3-1d88ed7228fe','909e427e-6c60-4b7e-a805-66f62cb0aa4f','recommend','done','4d1615a120c357f743f71f9375bc9a2b194719ae5dd8a44775c7db8784d8f32d',NULL,6,1,'{}','{"predicted": {"parameters": {"T (\u00b0C)": 97.55374812200385, "loading": 1.8973064633213532, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L2"}, "mean": 71.2, "sd": 1.0, "outcomes": {"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}}}',NULL,'2026-12-21 06:16:56.864141','2026-12-21 06:16:56.836258');
INSERT INTO "requests" VALUES('377aed75-ff17-4185-9326-56fc49f51c27','909e427e-6c60-4b7e-a805-66f62cb0aa4f','suggest','queued',NULL,NULL,6,0,'{"count": 1, "client_id": null}',NULL,NULL,NULL,'2026-12-21 06:16:56.878411');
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
INSERT INTO "suggestions" VALUES('561133c5-8c11-4782-9b61-87982d1d1883','909e427e-6c60-4b7e-a805-66f62cb0aa4f',1,'observed','mlmc','robot','{"T (\u00b0C)": 40.749139528992096, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 12826"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-21 06:16:56.736262');
INSERT INTO "suggestions" VALUES('916a220d-e994-49d7-ace1-4bc9058187eb','909e427e-6c60-4b7e-a805-66f62cb0aa4f',2,'abandoned','mlmc','robot','{"T (\u00b0C)": 69.63480696735527, "loading": 1.129232751323958, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 12826"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-21 06:16:56.736262');
INSERT INTO "suggestions" VALUES('ae6c3176-72da-4df9-aa70-8b0d1606b984','909e427e-6c60-4b7e-a805-66f62cb0aa4f',3,'pending','mlmc','robot','{"T (\u00b0C)": 69.02853252193181, "loading": 2.2343594359685115, "cycles": 7, "concentration": 0.1, "catalyst": "P1-L1"}','{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 12826"]}','{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}','2026-12-21 06:16:56.736262');
CREATE TABLE tokens (
	digest TEXT NOT NULL, 
	name TEXT NOT NULL, 
	read_only BOOLEAN NOT NULL, 
	experiment TEXT, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	PRIMARY KEY (digest)
);
INSERT INTO "tokens" VALUES('f3a8c6e47a2d82b9178b36070530c7a59ad80554d29caf4da395fe1e23dfb017','robot',1,'coupling','2026-12-21 06:16:56.890497',NULL);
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