SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE TYPE public.procrastinate_job_event_type AS ENUM (
    'deferred',
    'started',
    'deferred_for_retry',
    'failed',
    'succeeded',
    'cancelled',
    'abort_requested',
    'aborted',
    'scheduled',
    'retried'
);
CREATE TYPE public.procrastinate_job_status AS ENUM (
    'todo',
    'doing',
    'succeeded',
    'failed',
    'cancelled',
    'aborting',
    'aborted'
);
CREATE TYPE public.procrastinate_job_to_defer_v1 AS (
	queue_name character varying,
	task_name character varying,
	priority integer,
	lock text,
	queueing_lock text,
	args jsonb,
	scheduled_at timestamp with time zone
);
CREATE FUNCTION public.procrastinate_cancel_job_v1(job_id bigint, abort boolean, delete_job boolean) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
DECLARE
    _job_id bigint;
BEGIN
    IF delete_job THEN
        DELETE FROM procrastinate_jobs
        WHERE id = job_id AND status = 'todo'
        RETURNING id INTO _job_id;
    END IF;
    IF _job_id IS NULL THEN
        IF abort THEN
            UPDATE procrastinate_jobs
            SET abort_requested = true,
                status = CASE status
                    WHEN 'todo' THEN 'cancelled'::procrastinate_job_status ELSE status
                END
            WHERE id = job_id AND status IN ('todo', 'doing')
            RETURNING id INTO _job_id;
        ELSE
            UPDATE procrastinate_jobs
            SET status = 'cancelled'::procrastinate_job_status
            WHERE id = job_id AND status = 'todo'
            RETURNING id INTO _job_id;
        END IF;
    END IF;
    RETURN _job_id;
END;
$$;
CREATE FUNCTION public.procrastinate_defer_jobs_v1(jobs public.procrastinate_job_to_defer_v1[]) RETURNS bigint[]
    LANGUAGE plpgsql
    AS $$
DECLARE
    job_ids bigint[];
BEGIN
    WITH inserted_jobs AS (
        INSERT INTO procrastinate_jobs (queue_name, task_name, priority, lock, queueing_lock, args, scheduled_at)
        SELECT (job).queue_name,
               (job).task_name,
               (job).priority,
               (job).lock,
               (job).queueing_lock,
               (job).args,
               (job).scheduled_at
        FROM unnest(jobs) AS job
        RETURNING id
    )
    SELECT array_agg(id) FROM inserted_jobs INTO job_ids;
    RETURN job_ids;
END;
$$;
CREATE FUNCTION public.procrastinate_defer_periodic_job_v2(_queue_name character varying, _lock character varying, _queueing_lock character varying, _task_name character varying, _priority integer, _periodic_id character varying, _defer_timestamp bigint, _args jsonb) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
DECLARE
	_job_id bigint;
	_defer_id bigint;
BEGIN
    INSERT
        INTO procrastinate_periodic_defers (task_name, periodic_id, defer_timestamp)
        VALUES (_task_name, _periodic_id, _defer_timestamp)
        ON CONFLICT DO NOTHING
        RETURNING id into _defer_id;
    IF _defer_id IS NULL THEN
        RETURN NULL;
    END IF;
    UPDATE procrastinate_periodic_defers
        SET job_id = (
            SELECT COALESCE((
                SELECT unnest(procrastinate_defer_jobs_v1(
                    ARRAY[
                        ROW(
                            _queue_name,
                            _task_name,
                            _priority,
                            _lock,
                            _queueing_lock,
                            _args,
                            NULL::timestamptz
                        )
                    ]::procrastinate_job_to_defer_v1[]
                ))
            ), NULL)
        )
        WHERE id = _defer_id
        RETURNING job_id INTO _job_id;
    DELETE
        FROM procrastinate_periodic_defers
        USING (
            SELECT id
            FROM procrastinate_periodic_defers
            WHERE procrastinate_periodic_defers.task_name = _task_name
            AND procrastinate_periodic_defers.periodic_id = _periodic_id
            AND procrastinate_periodic_defers.defer_timestamp < _defer_timestamp
            ORDER BY id
            FOR UPDATE
        ) to_delete
        WHERE procrastinate_periodic_defers.id = to_delete.id;
    RETURN _job_id;
END;
$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.procrastinate_jobs (
    id bigint NOT NULL,
    queue_name character varying(128) NOT NULL,
    task_name character varying(128) NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    lock text,
    queueing_lock text,
    args jsonb DEFAULT '{}'::jsonb NOT NULL,
    status public.procrastinate_job_status DEFAULT 'todo'::public.procrastinate_job_status NOT NULL,
    scheduled_at timestamp with time zone,
    attempts integer DEFAULT 0 NOT NULL,
    abort_requested boolean DEFAULT false NOT NULL,
    worker_id bigint,
    CONSTRAINT check_not_todo_abort_requested CHECK ((NOT ((status = 'todo'::public.procrastinate_job_status) AND (abort_requested = true))))
);
CREATE FUNCTION public.procrastinate_fetch_job_v2(target_queue_names character varying[], p_worker_id bigint) RETURNS public.procrastinate_jobs
    LANGUAGE plpgsql
    AS $$
DECLARE
	found_jobs procrastinate_jobs;
BEGIN
    WITH candidate AS (
        SELECT jobs.*
            FROM procrastinate_jobs AS jobs
            WHERE
                -- reject the job if its lock has earlier or higher priority jobs
                NOT EXISTS (
                    SELECT 1
                        FROM procrastinate_jobs AS other_jobs
                        WHERE
                            jobs.lock IS NOT NULL
                            AND other_jobs.lock = jobs.lock
                            AND (
                                -- job with same lock is already running
                                other_jobs.status = 'doing'
                                OR
                                -- job with same lock is waiting and has higher priority (or same priority but was queued first)
                                (
                                    other_jobs.status = 'todo'
                                    AND (
                                        other_jobs.priority > jobs.priority
                                        OR (
                                        other_jobs.priority = jobs.priority
                                        AND other_jobs.id < jobs.id
                                        )
                                    )
                                )
                            )
                )
                AND jobs.status = 'todo'
                AND (target_queue_names IS NULL OR jobs.queue_name = ANY( target_queue_names ))
                AND (jobs.scheduled_at IS NULL OR jobs.scheduled_at <= now())
            ORDER BY jobs.priority DESC, jobs.id ASC LIMIT 1
            FOR UPDATE OF jobs SKIP LOCKED
    )
    UPDATE procrastinate_jobs
        SET status = 'doing', worker_id = p_worker_id
        FROM candidate
        WHERE procrastinate_jobs.id = candidate.id
        RETURNING procrastinate_jobs.* INTO found_jobs;
 RETURN found_jobs;
END;
$$;
CREATE FUNCTION public.procrastinate_finish_job_v1(job_id bigint, end_status public.procrastinate_job_status, delete_job boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    _job_id bigint;
BEGIN
    IF end_status NOT IN ('succeeded', 'failed', 'aborted') THEN
        RAISE 'End status should be either "succeeded", "failed" or "aborted" (job id: %)', job_id;
    END IF;
    IF delete_job THEN
        DELETE FROM procrastinate_jobs
        WHERE id = job_id AND status IN ('todo', 'doing')
        RETURNING id INTO _job_id;
    ELSE
        UPDATE procrastinate_jobs
        SET status = end_status,
            abort_requested = false,
            attempts = CASE status
                WHEN 'doing' THEN attempts + 1 ELSE attempts
            END
        WHERE id = job_id AND status IN ('todo', 'doing')
        RETURNING id INTO _job_id;
    END IF;
    IF _job_id IS NULL THEN
        RAISE 'Job was not found or not in "doing" or "todo" status (job id: %)', job_id;
    END IF;
END;
$$;
CREATE FUNCTION public.procrastinate_notify_queue_abort_job_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
DECLARE
    payload TEXT;
BEGIN
    SELECT json_build_object('type', 'abort_job_requested', 'job_id', NEW.id)::text INTO payload;
	PERFORM pg_notify('procrastinate_queue_v1#' || NEW.queue_name, payload);
	PERFORM pg_notify('procrastinate_any_queue_v1', payload);
	RETURN NEW;
END;
$$;
CREATE FUNCTION public.procrastinate_notify_queue_job_inserted_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
DECLARE
    payload TEXT;
BEGIN
    SELECT json_build_object('type', 'job_inserted', 'job_id', NEW.id)::text INTO payload;
	PERFORM pg_notify('procrastinate_queue_v1#' || NEW.queue_name, payload);
	PERFORM pg_notify('procrastinate_any_queue_v1', payload);
	RETURN NEW;
END;
$$;
CREATE FUNCTION public.procrastinate_prune_stalled_workers_v1(seconds_since_heartbeat double precision) RETURNS TABLE(worker_id bigint)
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN QUERY
    DELETE FROM procrastinate_workers
    WHERE last_heartbeat < NOW() - (seconds_since_heartbeat || 'SECOND')::INTERVAL
    RETURNING procrastinate_workers.id;
END;
$$;
CREATE FUNCTION public.procrastinate_register_worker_v1() RETURNS TABLE(worker_id bigint)
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN QUERY
    INSERT INTO procrastinate_workers DEFAULT VALUES
    RETURNING procrastinate_workers.id;
END;
$$;
CREATE FUNCTION public.procrastinate_retry_job_v1(job_id bigint, retry_at timestamp with time zone, new_priority integer, new_queue_name character varying, new_lock character varying) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    _job_id bigint;
    _abort_requested boolean;
BEGIN
    SELECT abort_requested FROM procrastinate_jobs
    WHERE id = job_id AND status = 'doing'
    FOR UPDATE
    INTO _abort_requested;
    IF _abort_requested THEN
        UPDATE procrastinate_jobs
        SET status = 'failed'::procrastinate_job_status
        WHERE id = job_id AND status = 'doing'
        RETURNING id INTO _job_id;
    ELSE
        UPDATE procrastinate_jobs
        SET status = 'todo'::procrastinate_job_status,
            attempts = attempts + 1,
            scheduled_at = retry_at,
            priority = COALESCE(new_priority, priority),
            queue_name = COALESCE(new_queue_name, queue_name),
            lock = COALESCE(new_lock, lock)
        WHERE id = job_id AND status = 'doing'
        RETURNING id INTO _job_id;
    END IF;
    IF _job_id IS NULL THEN
        RAISE 'Job was not found or not in "doing" status (job id: %)', job_id;
    END IF;
END;
$$;
CREATE FUNCTION public.procrastinate_retry_job_v2(job_id bigint, retry_at timestamp with time zone, new_priority integer, new_queue_name character varying, new_lock character varying) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    _job_id bigint;
    _abort_requested boolean;
    _current_status procrastinate_job_status;
BEGIN
    SELECT status, abort_requested FROM procrastinate_jobs
    WHERE id = job_id AND status IN ('doing', 'failed')
    FOR UPDATE
    INTO _current_status, _abort_requested;
    IF _current_status = 'doing' AND _abort_requested THEN
        UPDATE procrastinate_jobs
        SET status = 'failed'::procrastinate_job_status
        WHERE id = job_id AND status = 'doing'
        RETURNING id INTO _job_id;
    ELSE
        UPDATE procrastinate_jobs
        SET status = 'todo'::procrastinate_job_status,
            attempts = attempts + 1,
            scheduled_at = retry_at,
            priority = COALESCE(new_priority, priority),
            queue_name = COALESCE(new_queue_name, queue_name),
            lock = COALESCE(new_lock, lock)
        WHERE id = job_id AND status IN ('doing', 'failed')
        RETURNING id INTO _job_id;
    END IF;
    IF _job_id IS NULL THEN
        RAISE 'Job was not found or has an invalid status to retry (job id: %)', job_id;
    END IF;
END;
$$;
CREATE FUNCTION public.procrastinate_trigger_abort_requested_events_procedure_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO procrastinate_events(job_id, type)
        VALUES (NEW.id, 'abort_requested'::procrastinate_job_event_type);
    RETURN NEW;
END;
$$;
CREATE FUNCTION public.procrastinate_trigger_function_scheduled_events_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO procrastinate_events(job_id, type, at)
        VALUES (NEW.id, 'scheduled'::procrastinate_job_event_type, NEW.scheduled_at);
	RETURN NEW;
END;
$$;
CREATE FUNCTION public.procrastinate_trigger_function_status_events_insert_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO procrastinate_events(job_id, type)
        VALUES (NEW.id, 'deferred'::procrastinate_job_event_type);
	RETURN NEW;
END;
$$;
CREATE FUNCTION public.procrastinate_trigger_function_status_events_update_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    WITH t AS (
        SELECT CASE
            WHEN OLD.status = 'todo'::procrastinate_job_status
                AND NEW.status = 'doing'::procrastinate_job_status
                THEN 'started'::procrastinate_job_event_type
            WHEN OLD.status = 'doing'::procrastinate_job_status
                AND NEW.status = 'todo'::procrastinate_job_status
                THEN 'deferred_for_retry'::procrastinate_job_event_type
            WHEN OLD.status = 'doing'::procrastinate_job_status
                AND NEW.status = 'failed'::procrastinate_job_status
                THEN 'failed'::procrastinate_job_event_type
            WHEN OLD.status = 'doing'::procrastinate_job_status
                AND NEW.status = 'succeeded'::procrastinate_job_status
                THEN 'succeeded'::procrastinate_job_event_type
            WHEN OLD.status = 'todo'::procrastinate_job_status
                AND (
                    NEW.status = 'cancelled'::procrastinate_job_status
                    OR NEW.status = 'failed'::procrastinate_job_status
                    OR NEW.status = 'succeeded'::procrastinate_job_status
                )
                THEN 'cancelled'::procrastinate_job_event_type
            WHEN OLD.status = 'doing'::procrastinate_job_status
                AND NEW.status = 'aborted'::procrastinate_job_status
                THEN 'aborted'::procrastinate_job_event_type
            WHEN OLD.status = 'failed'::procrastinate_job_status
                AND NEW.status = 'todo'::procrastinate_job_status
                THEN 'retried'::procrastinate_job_event_type
            ELSE NULL
        END as event_type
    )
    INSERT INTO procrastinate_events(job_id, type)
        SELECT NEW.id, t.event_type
        FROM t
        WHERE t.event_type IS NOT NULL;
	RETURN NEW;
END;
$$;
CREATE FUNCTION public.procrastinate_unlink_periodic_defers_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE procrastinate_periodic_defers
    SET job_id = NULL
    WHERE job_id = OLD.id;
    RETURN OLD;
END;
$$;
CREATE FUNCTION public.procrastinate_unregister_worker_v1(worker_id bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM procrastinate_workers
    WHERE id = worker_id;
END;
$$;
CREATE FUNCTION public.procrastinate_update_heartbeat_v1(worker_id bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE procrastinate_workers
    SET last_heartbeat = NOW()
    WHERE id = worker_id;
END;
$$;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.candidate_blocks (
    experiment_id text NOT NULL,
    number integer NOT NULL,
    rows text NOT NULL
);
CREATE TABLE public.candidate_tables (
    experiment_id text NOT NULL,
    version text NOT NULL,
    size integer NOT NULL,
    encodings json NOT NULL,
    other_columns json NOT NULL,
    created_at timestamp with time zone NOT NULL,
    settings bytea NOT NULL
);
CREATE TABLE public.definitions (
    experiment_id text NOT NULL,
    present json NOT NULL,
    first json NOT NULL
);
CREATE TABLE public.events (
    experiment_id text NOT NULL,
    number integer NOT NULL,
    kind text NOT NULL,
    summary text NOT NULL,
    details json NOT NULL,
    created_by text,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.experiments (
    id text NOT NULL,
    name text NOT NULL,
    warm_start json,
    recorded integer NOT NULL,
    excluded integer NOT NULL,
    issued integer NOT NULL,
    data_version integer NOT NULL,
    space_version integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    cost_spent double precision DEFAULT '0'::double precision NOT NULL,
    definition_version text DEFAULT ''::text NOT NULL
);
CREATE TABLE public.idempotency_keys (
    scope text NOT NULL,
    key text NOT NULL,
    experiment_id text NOT NULL,
    fingerprint text NOT NULL,
    answer json NOT NULL,
    hashed_defaults json
);
CREATE TABLE public.imports (
    experiment_id text NOT NULL,
    id text NOT NULL,
    details json NOT NULL,
    created_by text,
    created_at timestamp with time zone NOT NULL,
    undone_by text,
    undone_at timestamp with time zone
);
CREATE TABLE public.job_statistics (
    kind text NOT NULL,
    status text NOT NULL,
    bucket text NOT NULL,
    jobs bigint NOT NULL,
    fallbacks bigint NOT NULL,
    seconds double precision NOT NULL
);
CREATE TABLE public.observations (
    id text NOT NULL,
    experiment_id text NOT NULL,
    number integer NOT NULL,
    suggestion_id text,
    status text NOT NULL,
    excluded boolean NOT NULL,
    parameters json NOT NULL,
    outcomes json NOT NULL,
    errors json NOT NULL,
    metadata json NOT NULL,
    warnings json NOT NULL,
    history json NOT NULL,
    created_at timestamp with time zone NOT NULL,
    run_cost double precision,
    import_id text,
    created_by text,
    tariff text,
    refunded boolean DEFAULT false NOT NULL
);
CREATE TABLE public.plates (
    experiment_id text NOT NULL,
    name text NOT NULL,
    number integer NOT NULL,
    size integer NOT NULL,
    skip json NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.procrastinate_events (
    id bigint NOT NULL,
    job_id bigint NOT NULL,
    type public.procrastinate_job_event_type,
    at timestamp with time zone DEFAULT now()
);
CREATE SEQUENCE public.procrastinate_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.procrastinate_events_id_seq OWNED BY public.procrastinate_events.id;
CREATE SEQUENCE public.procrastinate_jobs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.procrastinate_jobs_id_seq OWNED BY public.procrastinate_jobs.id;
CREATE TABLE public.procrastinate_periodic_defers (
    id bigint NOT NULL,
    task_name character varying(128) NOT NULL,
    defer_timestamp bigint,
    job_id bigint,
    periodic_id character varying(128) DEFAULT ''::character varying NOT NULL
);
CREATE SEQUENCE public.procrastinate_periodic_defers_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.procrastinate_periodic_defers_id_seq OWNED BY public.procrastinate_periodic_defers.id;
CREATE TABLE public.procrastinate_workers (
    id bigint NOT NULL,
    last_heartbeat timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.procrastinate_workers ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.procrastinate_workers_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.recipes (
    experiment_id text NOT NULL,
    id text NOT NULL,
    number integer NOT NULL,
    parameters json NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.requests (
    id text NOT NULL,
    experiment_id text NOT NULL,
    kind text NOT NULL,
    status text NOT NULL,
    question text,
    claim text,
    data_version integer NOT NULL,
    attempts integer NOT NULL,
    arguments json NOT NULL,
    result json,
    error json,
    finished_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.suggestions (
    id text NOT NULL,
    experiment_id text NOT NULL,
    number integer NOT NULL,
    state text NOT NULL,
    method text NOT NULL,
    client_id text,
    parameters json NOT NULL,
    diagnostics json NOT NULL,
    predicted json,
    created_at timestamp with time zone NOT NULL,
    run_cost double precision,
    metadata json DEFAULT '{}'::json NOT NULL,
    why json,
    plate text,
    well text,
    readings json
);
CREATE TABLE public.tokens (
    digest text NOT NULL,
    name text NOT NULL,
    read_only boolean NOT NULL,
    experiment text,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone,
    run_only boolean DEFAULT false NOT NULL
);
ALTER TABLE ONLY public.procrastinate_events ALTER COLUMN id SET DEFAULT nextval('public.procrastinate_events_id_seq'::regclass);
ALTER TABLE ONLY public.procrastinate_jobs ALTER COLUMN id SET DEFAULT nextval('public.procrastinate_jobs_id_seq'::regclass);
ALTER TABLE ONLY public.procrastinate_periodic_defers ALTER COLUMN id SET DEFAULT nextval('public.procrastinate_periodic_defers_id_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0003');
INSERT INTO public.candidate_blocks VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 0, '[["A1"], ["A2"], [null]]');
INSERT INTO public.candidate_tables VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 'a766fdb5-f327-4c6f-99fc-a5854c8c0194', 3, '{"T (\u00b0C)": "float", "cycles": "int", "loading": "float", "catalyst": ["P1-L1", "P1-L2"]}', '["well"]', '2026-12-30 05:08:25.923102+00', '\x00000000000044400000000000404e400000000000005440000000000000000000000000000000400000000000000000000000000000e03f0000000000000000000000000000f03f0000000000000000000000000000f03f0000000000000000');
INSERT INTO public.definitions VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d', '{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 60, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null}', '{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null}');
INSERT INTO public.definitions VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', '{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null}', '{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null}');
INSERT INTO public.definitions VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59', '{"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}}', '{"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}}');
INSERT INTO public.events VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 1, 'created', 'Created the experiment.', '{}', NULL, '2026-12-30 05:08:24.341912+00');
INSERT INTO public.events VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 2, 'corrected', 'Result 1 was corrected in ''yield'', ''pH'', ''impurity''. Reason: typo', '{"observation_id": "df5fb0ca-e320-4f48-aaf2-c9f5d82f6a3c", "observation_number": 1, "changed": ["yield", "pH", "impurity"], "reason": "typo"}', NULL, '2026-12-30 05:08:24.449842+00');
INSERT INTO public.events VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 3, 'corrected', 'Result 2 was excluded.', '{"observation_id": "e1abdd9f-1afe-4bb2-850f-203ac33d617c", "observation_number": 2, "changed": ["excluded"], "reason": null}', NULL, '2026-12-30 05:08:25.514599+00');
INSERT INTO public.events VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 4, 'abandoned', 'Run 2 was abandoned.', '{"suggestion_ids": ["5ebb7acd-79d4-4435-a58e-4b72d2e7e232"], "suggestion_numbers": [2], "suggestion_id": "5ebb7acd-79d4-4435-a58e-4b72d2e7e232", "suggestion_number": 2}', NULL, '2026-12-30 05:08:25.569939+00');
INSERT INTO public.events VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 5, 'changed', 'Changed budget from 40 to 60.', '{"changes": [{"field": "budget", "name": "", "before": 40, "after": 60}], "earlier": {}, "rename": {}}', NULL, '2026-12-30 05:08:25.609898+00');
INSERT INTO public.events VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 1, 'created', 'Created the experiment.', '{}', 'ada', '2026-12-30 05:08:25.846131+00');
INSERT INTO public.events VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 2, 'candidates_set', 'A table of 3 candidates was set.', '{"size": 3}', 'ada', '2026-12-30 05:08:25.938698+00');
INSERT INTO public.events VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 3, 'queued', 'Queued 1 point.', '{"count": 1}', 'ada', '2026-12-30 05:08:25.990156+00');
INSERT INTO public.events VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 4, 'corrected', 'Result 1 was corrected in ''yield'', ''run_cost''. Reason: typo', '{"observation_id": "5b712843-3dd5-45b2-8980-fab383731695", "observation_number": 1, "changed": ["yield", "run_cost"], "reason": "typo"}', 'ada', '2026-12-30 05:08:26.637935+00');
INSERT INTO public.events VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 5, 'abandoned', 'Run 2 was abandoned.', '{"suggestion_ids": ["e3ac17f6-6b2b-4303-9c3f-0314c77a1fa7"], "suggestion_numbers": [2], "suggestion_id": "e3ac17f6-6b2b-4303-9c3f-0314c77a1fa7", "suggestion_number": 2}', 'ada', '2026-12-30 05:08:26.66992+00');
INSERT INTO public.events VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 6, 'imported', 'A file was imported, with 1 new result.', '{"import_id": "d2c17426-5ecf-487d-ae18-230beba43aab", "imported": 1, "updated": 0, "corrected": 0, "skipped": 0}', 'ada', '2026-12-30 05:08:26.802401+00');
INSERT INTO public.events VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 7, 'import_undone', 'An import with 1 new result was undone.', '{"import_id": "d2c17426-5ecf-487d-ae18-230beba43aab", "imported": 1, "updated": 0, "corrected": 0}', 'ada', '2026-12-30 05:08:26.965879+00');
INSERT INTO public.events VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 8, 'queued', 'Queued 1 point.', '{"count": 1}', 'ada', '2026-12-30 05:08:27.002015+00');
INSERT INTO public.events VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59', 1, 'created', 'Created the experiment.', '{}', 'ada', '2026-12-30 05:08:27.09385+00');
INSERT INTO public.events VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59', 2, 'reading_corrected', 'The reading of run 3 at 0.5 was corrected in ''yield''.', '{"suggestion_id": "abcdcade-eb6a-494d-8664-edf463250e5a", "suggestion_number": 3, "at": 0.5, "before": {"yield": 310.0}}', 'ada', '2026-12-30 05:08:27.491121+00');
INSERT INTO public.events VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59', 3, 'imported', 'The file P7.csv was imported, with 1 correction.', '{"import_id": "14498284-d546-4245-91fd-9e33024dcb45", "imported": 0, "updated": 0, "corrected": 1, "skipped": 0}', 'ada', '2026-12-30 05:08:27.689965+00');
INSERT INTO public.events VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59', 4, 'abandoned', 'Run 4 was abandoned.', '{"suggestion_ids": ["5479a159-7dd0-4742-abc9-e771aeae3b55"], "suggestion_numbers": [4], "suggestion_id": "5479a159-7dd0-4742-abc9-e771aeae3b55", "suggestion_number": 4}', 'ada', '2026-12-30 05:08:27.711842+00');
INSERT INTO public.experiments VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 'coupling', '{"calls": 1}', 3, 1, 3, 6, 0, '2026-12-30 05:08:24.31499+00', 0, '29f2b8cb-0943-4fe5-9618-6df8d6693c6b');
INSERT INTO public.experiments VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 'plate', '{"calls": 1}', 2, 1, 2, 5, 1, '2026-12-30 05:08:25.835069+00', 1.5, '76fa4a59-382b-4c87-8cd5-4e564cf996d9');
INSERT INTO public.experiments VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59', 'screen', '{"calls": 1}', 2, 0, 4, 6, 0, '2026-12-30 05:08:27.078875+00', 2.1036689561, '2360d14b-d19f-44d1-8b92-6222c549f6a9');
INSERT INTO public.idempotency_keys VALUES ('create', 'kept', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 'ce4260d0c024f64f9706a379628f2410badfd67506a53819d0c73b80b7b91b68', '{"experiment": {"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "across": null, "created_at": "2026-12-30T05:08:24.314990Z", "observations": 0, "pending": 0, "budget_left": 40, "cost_spent": null, "cost_left": null, "warnings": []}, "created": true}', NULL);
INSERT INTO public.idempotency_keys VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d/observe', 'kept', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', '7ba4eb0c7605e1d8c3aba1bd5b74d12fdb5f9107b33051bae56a3dbe1c5c240d', '{"observation": {"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "id": "df5fb0ca-e320-4f48-aaf2-c9f5d82f6a3c", "number": 1, "suggestion_id": null, "run": null, "plate": null, "well": null, "warnings": ["There is no value yet for ''pH'', ''impurity''."], "history": [], "created_at": "2026-12-30T05:08:24.382706Z", "created_by": null}, "created": true}', NULL);
INSERT INTO public.idempotency_keys VALUES ('24aebf2e-5e2c-43c1-9cba-5e67a23e766d/suggest', 'kept', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 'c05331d95d3f5e46e0ea73a1ed9ea154cb50a6264d117e6b26d9b8e43c09289b', '{"request_id": "ec534e07-a0e3-4c1a-9d7a-e4d6d92c319f"}', NULL);
INSERT INTO public.idempotency_keys VALUES ('create', 'plate', 'abf923bb-e577-427d-ab87-17ee50abae87', '542c9dffb457fec8146802bf14c1b022e291c585c07b83e10c775b11f1b34127', '{"experiment": {"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false, "when": null, "tolerance": null}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true, "when": null, "tolerance": null}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null, "expected": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)", "expected": null}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "across": null, "created_at": "2026-12-30T05:08:25.835069Z", "observations": 0, "pending": 0, "budget_left": null, "cost_spent": 0.0, "cost_left": 50.0, "warnings": []}, "created": true}', NULL);
INSERT INTO public.idempotency_keys VALUES ('abf923bb-e577-427d-ab87-17ee50abae87/queue', 'kept', 'abf923bb-e577-427d-ab87-17ee50abae87', '78b9cfcf83d73dba9dd9247f7cff1b91c792bb3ea1a0c792214f075624a5edab', '{"items": [{"id": "0df9b14c-9f86-44db-b553-5568682cc07f", "number": 1, "parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}, "created_at": "2026-12-30T05:08:25.979599Z"}], "next": null}', NULL);
INSERT INTO public.idempotency_keys VALUES ('abf923bb-e577-427d-ab87-17ee50abae87/suggest', 'kept', 'abf923bb-e577-427d-ab87-17ee50abae87', 'f749d26fb519b68c6d02c4a5e66694cb16f2f602d5de318336dfb92b355cecfd', '{"request_id": "a6a32922-d6ef-4587-87e0-915d34de58a4"}', NULL);
INSERT INTO public.idempotency_keys VALUES ('create', 'screen', '5e190483-b1ef-479c-969f-19d3a1739c59', '3b88d02131a844dffdd24d415944b30305dbf0acd559484faa12a9e7d2f048e6', '{"experiment": {"name": "screen", "parameters": [{"name": "substrate", "type": "categorical", "values": ["s1", "s2"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "T", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": "\u00b0C", "context": false, "when": null, "tolerance": 3.0}, {"name": "additive", "type": "categorical", "values": ["none", "LiCl"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": {"LiCl": "[Li+].[Cl-]"}, "descriptors": null}, {"name": "amount", "type": "float", "low": 0.1, "high": 2.0, "step": null, "log": false, "unit": null, "context": false, "when": "additive != ''none''", "tolerance": null}, {"name": "solvent_1", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}, {"name": "solvent_2", "type": "categorical", "values": ["THF", "MeCN", "DMF"], "unit": null, "context": false, "when": null, "tolerance": null, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"interchangeable": [["solvent_1"], ["solvent_2"]]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 3, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": null, "range": null, "formula": null, "expected": "T"}], "cost": {"run": 1.0, "change": {"T": 0.1}, "budget": null, "unit": null}, "fidelity": null, "learn_from": ["later-*", {"name": "coupling", "rename": {"T (\u00b0C)": "T"}, "fixed": {"substrate": "s1", "additive": "none", "solvent_1": "THF", "solvent_2": "DMF"}}], "across": {"parameters": ["substrate"], "aggregate": "share", "threshold": 70.0}, "created_at": "2026-12-30T05:08:27.078875Z", "observations": 0, "pending": 0, "budget_left": null, "cost_spent": 0.0, "cost_left": null, "warnings": ["In ''coupling'', each label of ''catalyst'' is an earlier campaign of its own.", "In ''coupling'', ''loading'', ''cycles'', ''concentration'' is left out, so its effect there will look like noise.", "No other experiment is named like ''later-*'' yet."]}, "created": true}', NULL);
INSERT INTO public.idempotency_keys VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59/suggest', 'kept', '5e190483-b1ef-479c-969f-19d3a1739c59', '89583f1449560f5a559bcb66763a0bbfd3af438bd24251775d03804a3c9f9e08', '{"request_id": "a3f3fd4d-626d-4bb2-a6e5-6c3d6605242e"}', NULL);
INSERT INTO public.idempotency_keys VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59/readings', 'kept', '5e190483-b1ef-479c-969f-19d3a1739c59', 'b6bda8f872ec959029110bf4d7f793a3b70d78a61e24002011e4985c75499acc', '{"suggestion_id": "a06ff6f2-cda5-4feb-9931-973b6b989487"}', NULL);
INSERT INTO public.imports VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', '32acf058-6112-4c4f-b192-b6d5bd0e7521', '{"imported": 0, "updated": 0, "corrected": 0, "skipped": 1, "file_name": null, "completed": [], "abandoned": []}', 'ada', '2026-12-30 05:08:26.860854+00', NULL, NULL);
INSERT INTO public.imports VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 'd2c17426-5ecf-487d-ae18-230beba43aab', '{"imported": 1, "updated": 0, "corrected": 0, "skipped": 0, "file_name": null, "completed": [], "abandoned": []}', 'ada', '2026-12-30 05:08:26.769798+00', 'ada', '2026-12-30 05:08:26.922515+00');
INSERT INTO public.imports VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59', '14498284-d546-4245-91fd-9e33024dcb45', '{"imported": 0, "updated": 0, "corrected": 1, "skipped": 0, "file_name": "P7.csv", "completed": [[2, 0]], "abandoned": []}', 'ada', '2026-12-30 05:08:27.659359+00', NULL, NULL);
INSERT INTO public.job_statistics VALUES ('recommend', 'done', '0.1', 1, 0, 0.03558605899979739);
INSERT INTO public.job_statistics VALUES ('suggest', 'done', '0.5', 1, 0, 0.4294306020001386);
INSERT INTO public.job_statistics VALUES ('suggest', 'done', '0.25', 2, 0, 0.35190264499942714);
INSERT INTO public.job_statistics VALUES ('outlook', 'done', '0.1', 1, 0, 0.055998947999796655);
INSERT INTO public.observations VALUES ('df5fb0ca-e320-4f48-aaf2-c9f5d82f6a3c', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 1, NULL, 'ok', false, '{"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}', '{"yield": 71.2, "pH": 7.0, "impurity": 1e-12}', '{"yield": 1.5}', '{"by": ["=\u00b5", null]}', '[]', '[{"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-30T05:08:24.434516Z", "reason": "typo", "replaced_by": null}]', '2026-12-30 05:08:24.382706+00', NULL, NULL, NULL, NULL, false);
INSERT INTO public.observations VALUES ('e1abdd9f-1afe-4bb2-850f-203ac33d617c', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 2, 'a5f5c8b0-0d1d-45b9-b2f8-919728c7cd02', 'failed', true, '{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}', '{}', '{}', '{}', '[]', '[{"parameters": {"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {}, "errors": {}, "status": "failed", "metadata": {}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-30T05:08:25.506217Z", "reason": null, "replaced_by": null}]', '2026-12-30 05:08:25.486402+00', NULL, NULL, NULL, NULL, false);
INSERT INTO public.observations VALUES ('f3c7cb27-6313-44f3-935a-26415a206442', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 3, NULL, 'infeasible', false, '{"T (\u00b0C)": 120.0, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}', '{}', '{}', '{}', '["T (\u00b0C) = 120.0 is outside its bounds, 30 to 110.", "The point misses constraints[0] (T (\u00b0C) + 5 * cycles <= 130): its left side is 135."]', '[]', '2026-12-30 05:08:25.536395+00', NULL, NULL, NULL, NULL, false);
INSERT INTO public.observations VALUES ('5b712843-3dd5-45b2-8980-fab383731695', 'abf923bb-e577-427d-ab87-17ee50abae87', 1, 'd7724705-394a-4620-963f-9b223855f63c', 'ok', false, '{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}', '{"yield": 71.2}', '{}', '{}', '[]', '[{"parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}, "values": {"yield": 712.0}, "errors": {}, "status": "ok", "metadata": {}, "excluded": false, "run_cost": 1.0, "replaced_at": "2026-12-30T05:08:26.594667Z", "reason": "typo", "replaced_by": "ada"}]', '2026-12-30 05:08:26.546644+00', 1.5, NULL, 'ada', NULL, false);
INSERT INTO public.observations VALUES ('035bb5f7-3a3f-4986-8fc9-08958ab809ca', 'abf923bb-e577-427d-ab87-17ee50abae87', 2, NULL, 'ok', true, '{"T (°C)":50.0,"cycles":1,"loading":0.0,"catalyst":"P1-L1","concentration":0.2,"assay":"quick"}', '{"yield":1.0}', '{}', '{}', '[]', '[{"parameters":{"T (°C)":50.0,"cycles":1,"loading":0.0,"catalyst":"P1-L1","concentration":0.2,"assay":"quick"},"values":{"yield":1.0},"errors":{},"status":"ok","metadata":{},"excluded":false,"run_cost":null,"replaced_at":"2026-12-30T05:08:26.906875Z","reason":"The import was undone.","replaced_by":"ada"}]', '2026-12-30 05:08:26.728882+00', NULL, 'd2c17426-5ecf-487d-ae18-230beba43aab', 'ada', NULL, true);
INSERT INTO public.observations VALUES ('9c52c85a-a773-4d4d-8278-76b8da346e95', '5e190483-b1ef-479c-969f-19d3a1739c59', 1, 'a06ff6f2-cda5-4feb-9931-973b6b989487', 'stopped', false, '{"substrate": "s1", "T": 77.41127285017325, "additive": "none", "solvent_1": "DMF", "solvent_2": "MeCN"}', '{}', '{}', '{}', '[]', '[]', '2026-12-30 05:08:27.514035+00', 1, NULL, 'ada', '0c2675217b3c7e48', false);
INSERT INTO public.observations VALUES ('6d7a6463-f45b-4acc-b23e-b8617ac15b5a', '5e190483-b1ef-479c-969f-19d3a1739c59', 2, '28422f98-26f7-4289-ba67-06043dca5f30', 'ok', false, '{"substrate":"s1","T":78.44796241114615,"additive":"LiCl","amount":0.5927726272232146,"solvent_1":"THF","solvent_2":"THF"}', '{"yield":71.2}', '{}', '{}', '[]', '[{"parameters":{"substrate":"s1","T":78.44796241114615,"additive":"LiCl","amount":0.5927726272232146,"solvent_1":"THF","solvent_2":"THF"},"values":{"yield":712.0},"errors":{},"status":"ok","metadata":{},"excluded":false,"run_cost":1.1036689561,"replaced_at":"2026-12-30T05:08:27.648382Z","reason":"Corrected by an import.","replaced_by":"ada"}]', '2026-12-30 05:08:27.566422+00', 1.1036689561, NULL, 'ada', '0c2675217b3c7e48', false);
INSERT INTO public.plates VALUES ('5e190483-b1ef-479c-969f-19d3a1739c59', 'P7', 1, 6, '["A2"]', '2026-12-30 05:08:27.367405+00');
INSERT INTO public.procrastinate_events VALUES (1, 1, 'deferred', '2026-12-30 05:08:24.466292+00');
INSERT INTO public.procrastinate_events VALUES (2, 2, 'deferred', '2026-12-30 05:08:25.646498+00');
INSERT INTO public.procrastinate_events VALUES (3, 3, 'deferred', '2026-12-30 05:08:25.746223+00');
INSERT INTO public.procrastinate_events VALUES (4, 4, 'deferred', '2026-12-30 05:08:26.007999+00');
INSERT INTO public.procrastinate_events VALUES (5, 5, 'deferred', '2026-12-30 05:08:27.010472+00');
INSERT INTO public.procrastinate_events VALUES (6, 6, 'deferred', '2026-12-30 05:08:27.150306+00');
INSERT INTO public.procrastinate_events VALUES (7, 7, 'deferred', '2026-12-30 05:08:27.765647+00');
INSERT INTO public.procrastinate_events VALUES (8, 8, 'deferred', '2026-12-30 05:08:27.878467+00');
INSERT INTO public.procrastinate_jobs VALUES (1, 'default', 'telescope.run', 1, '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', NULL, '{"request_id": "ec534e07-a0e3-4c1a-9d7a-e4d6d92c319f"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (2, 'default', 'telescope.run', 1, NULL, NULL, '{"request_id": "61830a36-2e4d-46aa-b420-68539a09d79e"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (3, 'default', 'telescope.run', 1, '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', NULL, '{"request_id": "63504080-da6c-402f-9a76-3dd5f37f85c2"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (4, 'default', 'telescope.run', 1, 'abf923bb-e577-427d-ab87-17ee50abae87', NULL, '{"request_id": "a6a32922-d6ef-4587-87e0-915d34de58a4"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (5, 'default', 'telescope.run', 1, 'abf923bb-e577-427d-ab87-17ee50abae87', NULL, '{"request_id": "ad804252-092f-4585-8476-48cd24ab2c14"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (6, 'default', 'telescope.run', 1, '5e190483-b1ef-479c-969f-19d3a1739c59', NULL, '{"request_id": "a3f3fd4d-626d-4bb2-a6e5-6c3d6605242e"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (7, 'default', 'telescope.run', 1, NULL, NULL, '{"request_id": "2afec044-3978-4c9c-ab55-f9e92e9d988f"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (8, 'default', 'telescope.run', 1, '5e190483-b1ef-479c-969f-19d3a1739c59', NULL, '{"request_id": "4df4786e-54cc-4f25-a2fb-3e412aa6c1e1"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.recipes VALUES ('abf923bb-e577-427d-ab87-17ee50abae87', 'd5521591-18fd-4d07-9e3f-71d6d48dd1d8', 1, '{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}', '2026-12-30 05:08:26.993942+00');
INSERT INTO public.requests VALUES ('ec534e07-a0e3-4c1a-9d7a-e4d6d92c319f', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 'suggest', 'done', NULL, NULL, 2, 1, '{"count": 3, "client_id": "robot", "fixed": {}, "where": null, "same": [], "explore": false, "plate": null, "time_limit_s": 5.0}', '{"suggestion_ids": ["a5f5c8b0-0d1d-45b9-b2f8-919728c7cd02", "5ebb7acd-79d4-4435-a58e-4b72d2e7e232", "db9439ca-4e57-43dc-a793-7f7cb41749d9"], "warnings": []}', NULL, '2026-12-30 05:08:25.434082+00', '2026-12-30 05:08:24.495897+00');
INSERT INTO public.requests VALUES ('61830a36-2e4d-46aa-b420-68539a09d79e', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 'recommend', 'done', '4d1615a120c357f743f71f9375bc9a2b194719ae5dd8a44775c7db8784d8f32d', NULL, 6, 1, '{}', '{"predicted": {"parameters": {"T (\u00b0C)": 97.5, "loading": 1.8973064633213532, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L2"}, "mean": 71.2, "sd": 1.0, "outcomes": {"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}, "feasibility": null, "window": null, "cases": null, "suspect_ids": [], "notes": []}}', NULL, '2026-12-30 05:08:25.725789+00', '2026-12-30 05:08:25.653806+00');
INSERT INTO public.requests VALUES ('63504080-da6c-402f-9a76-3dd5f37f85c2', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 'suggest', 'queued', NULL, NULL, 6, 0, '{"count": 1, "client_id": null, "fixed": {}, "where": null, "same": [], "explore": false, "plate": null, "time_limit_s": 5.0}', NULL, NULL, NULL, '2026-12-30 05:08:25.750916+00');
INSERT INTO public.requests VALUES ('a6a32922-d6ef-4587-87e0-915d34de58a4', 'abf923bb-e577-427d-ab87-17ee50abae87', 'suggest', 'done', NULL, NULL, 1, 1, '{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "plate": null, "time_limit_s": null}', '{"suggestion_ids": ["d7724705-394a-4620-963f-9b223855f63c", "e3ac17f6-6b2b-4303-9c3f-0314c77a1fa7"], "warnings": []}', NULL, '2026-12-30 05:08:26.507117+00', '2026-12-30 05:08:26.037903+00');
INSERT INTO public.requests VALUES ('ad804252-092f-4585-8476-48cd24ab2c14', 'abf923bb-e577-427d-ab87-17ee50abae87', 'suggest', 'queued', NULL, NULL, 5, 0, '{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "plate": null, "time_limit_s": null}', NULL, NULL, NULL, '2026-12-30 05:08:27.033875+00');
INSERT INTO public.requests VALUES ('a3f3fd4d-626d-4bb2-a6e5-6c3d6605242e', '5e190483-b1ef-479c-969f-19d3a1739c59', 'suggest', 'done', NULL, NULL, 0, 1, '{"count": 4, "client_id": "arm", "fixed": {}, "where": null, "same": [], "explore": false, "plate": {"name": "P7", "wells": 6, "skip": ["A2"], "order": "rows"}, "time_limit_s": null}', '{"suggestion_ids": ["a06ff6f2-cda5-4feb-9931-973b6b989487", "28422f98-26f7-4289-ba67-06043dca5f30", "abcdcade-eb6a-494d-8664-edf463250e5a", "5479a159-7dd0-4742-abc9-e771aeae3b55"], "warnings": []}', NULL, '2026-12-30 05:08:27.407252+00', '2026-12-30 05:08:27.18124+00');
INSERT INTO public.requests VALUES ('2afec044-3978-4c9c-ab55-f9e92e9d988f', '5e190483-b1ef-479c-969f-19d3a1739c59', 'outlook', 'done', 'bd2bb9e74778a716d849555c9c808c0f92ae4c9b9ed328f6d327006a947c420e', NULL, 6, 1, '{"suggestion_id": "abcdcade-eb6a-494d-8664-edf463250e5a"}', '{"expected": {"yield": {"mean": 31.0, "sd": 1.0}}, "chance": 0.5, "stop": false, "notes": ["[1, 0]"]}', NULL, '2026-12-30 05:08:27.861917+00', '2026-12-30 05:08:27.78176+00');
INSERT INTO public.requests VALUES ('4df4786e-54cc-4f25-a2fb-3e412aa6c1e1', '5e190483-b1ef-479c-969f-19d3a1739c59', 'suggest', 'queued', NULL, NULL, 6, 0, '{"count": 4, "client_id": "arm", "fixed": {}, "where": null, "same": [], "explore": false, "plate": {"name": "P7", "wells": 6, "skip": ["A2"], "order": "rows"}, "time_limit_s": null}', NULL, NULL, NULL, '2026-12-30 05:08:27.905919+00');
INSERT INTO public.suggestions VALUES ('db9439ca-4e57-43dc-a793-7f7cb41749d9', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 3, 'pending', 'mlmc', 'robot', '{"T (\u00b0C)": 69.0, "loading": 2.2343594359685115, "cycles": 7, "concentration": 0.1, "catalyst": "P1-L1"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}', '{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}', '2026-12-30 05:08:25.413952+00', NULL, '{}', '{"text": "At random.", "chance": 0.5, "nearest": ["df5fb0ca-e320-4f48-aaf2-c9f5d82f6a3c"]}', NULL, NULL, NULL);
INSERT INTO public.suggestions VALUES ('a5f5c8b0-0d1d-45b9-b2f8-919728c7cd02', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 1, 'observed', 'mlmc', 'robot', '{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}', '{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}', '2026-12-30 05:08:25.413952+00', NULL, '{}', '{"text": "At random.", "chance": 0.5, "nearest": ["df5fb0ca-e320-4f48-aaf2-c9f5d82f6a3c"]}', NULL, NULL, NULL);
INSERT INTO public.suggestions VALUES ('5ebb7acd-79d4-4435-a58e-4b72d2e7e232', '24aebf2e-5e2c-43c1-9cba-5e67a23e766d', 2, 'abandoned', 'mlmc', 'robot', '{"T (\u00b0C)": 69.5, "loading": 1.129232751323958, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L1"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}', '{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}', '2026-12-30 05:08:25.413952+00', NULL, '{}', '{"text": "At random.", "chance": 0.5, "nearest": ["df5fb0ca-e320-4f48-aaf2-c9f5d82f6a3c"]}', NULL, NULL, NULL);
INSERT INTO public.suggestions VALUES ('d7724705-394a-4620-963f-9b223855f63c', 'abf923bb-e577-427d-ab87-17ee50abae87', 1, 'observed', 'queued', NULL, '{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": []}', '{"rate": {"mean": 0.0, "sd": 1.0}, "yield": {"mean": 71.2, "sd": 1.0}}', '2026-12-30 05:08:26.489943+00', 1, '{"well": "A1"}', NULL, NULL, NULL, NULL);
INSERT INTO public.suggestions VALUES ('e3ac17f6-6b2b-4303-9c3f-0314c77a1fa7', 'abf923bb-e577-427d-ab87-17ee50abae87', 2, 'abandoned', 'explore', NULL, '{"T (\u00b0C)": 60.5, "cycles": 2, "loading": 0.0, "catalyst": "P1-L2", "concentration": 0.1, "assay": "real"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}', '{"rate": {"mean": 0.0, "sd": 1.0}, "yield": {"mean": 71.2, "sd": 1.0}}', '2026-12-30 05:08:26.489943+00', 1.205, '{"well": "A2"}', '{"text": "At random.", "chance": 0.5, "nearest": []}', NULL, NULL, NULL);
INSERT INTO public.suggestions VALUES ('abcdcade-eb6a-494d-8664-edf463250e5a', '5e190483-b1ef-479c-969f-19d3a1739c59', 3, 'pending', 'mlmc', 'arm', '{"substrate": "s2", "T": 73.27791085032311, "additive": "LiCl", "amount": 0.8545556963550257, "solvent_1": "THF", "solvent_2": "THF"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}', '{"yield": {"mean": 71.2, "sd": 1.0}}', '2026-12-30 05:08:27.373758+00', 1.51700515608, '{}', '{"text": "At random.", "chance": 0.5, "nearest": []}', 'P7', 'B1', '[{"at": 0.5, "values": {"yield": 31.0}}]');
INSERT INTO public.suggestions VALUES ('a06ff6f2-cda5-4feb-9931-973b6b989487', '5e190483-b1ef-479c-969f-19d3a1739c59', 1, 'observed', 'mlmc', 'arm', '{"substrate": "s1", "T": 77.41127285017325, "additive": "none", "solvent_1": "DMF", "solvent_2": "MeCN"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}', '{"yield": {"mean": 71.2, "sd": 1.0}}', '2026-12-30 05:08:27.373758+00', 1, '{}', '{"text": "At random.", "chance": 0.5, "nearest": []}', 'P7', 'A1', '[{"at": 2.0, "values": {"yield": 3.0}}]');
INSERT INTO public.suggestions VALUES ('28422f98-26f7-4289-ba67-06043dca5f30', '5e190483-b1ef-479c-969f-19d3a1739c59', 2, 'observed', 'mlmc', 'arm', '{"substrate": "s1", "T": 78.44796241114615, "additive": "LiCl", "amount": 0.5927726272232146, "solvent_1": "THF", "solvent_2": "THF"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}', '{"yield": {"mean": 71.2, "sd": 1.0}}', '2026-12-30 05:08:27.373758+00', 1.1036689561, '{}', '{"text": "At random.", "chance": 0.5, "nearest": []}', 'P7', 'A3', NULL);
INSERT INTO public.suggestions VALUES ('5479a159-7dd0-4742-abc9-e771aeae3b55', '5e190483-b1ef-479c-969f-19d3a1739c59', 4, 'abandoned', 'mlmc', 'arm', '{"substrate": "s1", "T": 99.44362457146374, "additive": "LiCl", "amount": 1.5083785267828316, "solvent_1": "DMF", "solvent_2": "THF"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21620"]}', '{"yield": {"mean": 71.2, "sd": 1.0}}', '2026-12-30 05:08:27.373758+00', 3.61657137211, '{}', '{"text": "At random.", "chance": 0.5, "nearest": []}', 'P7', 'B2', NULL);
INSERT INTO public.tokens VALUES ('ac6cc2e5ea3ec263d67cd63fd0c7a462eb67ac1d7b2c1ce9828c33d2ff2157f5', 'robot', true, 'coupling', '2026-12-30 05:08:27.927804+00', NULL, false);
INSERT INTO public.tokens VALUES ('eef11faf323879196c38feb11ee80c051a3463e6deee3f1805a07d93fefd26b1', 'arm', false, NULL, '2026-12-30 05:08:28.159037+00', NULL, true);
SELECT pg_catalog.setval('public.procrastinate_events_id_seq', 8, true);
SELECT pg_catalog.setval('public.procrastinate_jobs_id_seq', 8, true);
SELECT pg_catalog.setval('public.procrastinate_periodic_defers_id_seq', 1, false);
SELECT pg_catalog.setval('public.procrastinate_workers_id_seq', 1, false);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.candidate_blocks
    ADD CONSTRAINT candidate_blocks_pkey PRIMARY KEY (experiment_id, number);
ALTER TABLE ONLY public.candidate_tables
    ADD CONSTRAINT candidate_tables_pkey PRIMARY KEY (experiment_id);
ALTER TABLE ONLY public.definitions
    ADD CONSTRAINT definitions_pkey PRIMARY KEY (experiment_id);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (experiment_id, number);
ALTER TABLE ONLY public.experiments
    ADD CONSTRAINT experiments_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (scope, key);
ALTER TABLE ONLY public.imports
    ADD CONSTRAINT imports_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.job_statistics
    ADD CONSTRAINT job_statistics_pkey PRIMARY KEY (kind, status, bucket);
ALTER TABLE ONLY public.observations
    ADD CONSTRAINT observations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.plates
    ADD CONSTRAINT plates_pkey PRIMARY KEY (experiment_id, name);
ALTER TABLE ONLY public.procrastinate_events
    ADD CONSTRAINT procrastinate_events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.procrastinate_jobs
    ADD CONSTRAINT procrastinate_jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.procrastinate_periodic_defers
    ADD CONSTRAINT procrastinate_periodic_defers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.procrastinate_periodic_defers
    ADD CONSTRAINT procrastinate_periodic_defers_unique UNIQUE (task_name, periodic_id, defer_timestamp);
ALTER TABLE ONLY public.procrastinate_workers
    ADD CONSTRAINT procrastinate_workers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.recipes
    ADD CONSTRAINT recipes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.suggestions
    ADD CONSTRAINT suggestions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (digest);
CREATE UNIQUE INDEX experiments_by_name ON public.experiments USING btree (name);
CREATE INDEX idempotency_keys_by_experiment ON public.idempotency_keys USING btree (experiment_id);
CREATE INDEX idx_procrastinate_jobs_worker_not_null ON public.procrastinate_jobs USING btree (worker_id) WHERE ((worker_id IS NOT NULL) AND (status = 'doing'::public.procrastinate_job_status));
CREATE INDEX idx_procrastinate_workers_last_heartbeat ON public.procrastinate_workers USING btree (last_heartbeat);
CREATE INDEX imports_in_order ON public.imports USING btree (experiment_id, created_at);
CREATE INDEX observations_by_suggestion ON public.observations USING btree (suggestion_id);
CREATE UNIQUE INDEX observations_in_order ON public.observations USING btree (experiment_id, number);
CREATE INDEX procrastinate_events_job_id_fkey_v1 ON public.procrastinate_events USING btree (job_id);
CREATE INDEX procrastinate_jobs_id_lock_idx_v1 ON public.procrastinate_jobs USING btree (id, lock) WHERE (status = ANY (ARRAY['todo'::public.procrastinate_job_status, 'doing'::public.procrastinate_job_status]));
CREATE UNIQUE INDEX procrastinate_jobs_lock_idx_v1 ON public.procrastinate_jobs USING btree (lock) WHERE (status = 'doing'::public.procrastinate_job_status);
CREATE INDEX procrastinate_jobs_priority_idx_v1 ON public.procrastinate_jobs USING btree (priority DESC, id) WHERE (status = 'todo'::public.procrastinate_job_status);
CREATE INDEX procrastinate_jobs_queue_name_idx_v1 ON public.procrastinate_jobs USING btree (queue_name);
CREATE UNIQUE INDEX procrastinate_jobs_queueing_lock_idx_v1 ON public.procrastinate_jobs USING btree (queueing_lock) WHERE (status = 'todo'::public.procrastinate_job_status);
CREATE INDEX procrastinate_periodic_defers_job_id_fkey_v1 ON public.procrastinate_periodic_defers USING btree (job_id);
CREATE UNIQUE INDEX recipes_in_order ON public.recipes USING btree (experiment_id, number);
CREATE INDEX requests_by_kind ON public.requests USING btree (kind);
CREATE INDEX requests_by_question ON public.requests USING btree (experiment_id, question);
CREATE INDEX requests_by_status ON public.requests USING btree (status, experiment_id);
CREATE INDEX suggestions_by_state ON public.suggestions USING btree (experiment_id, state, number);
CREATE UNIQUE INDEX suggestions_by_well ON public.suggestions USING btree (experiment_id, plate, well);
CREATE UNIQUE INDEX suggestions_in_order ON public.suggestions USING btree (experiment_id, number);
CREATE TRIGGER procrastinate_jobs_notify_queue_job_aborted_v1 AFTER UPDATE OF abort_requested ON public.procrastinate_jobs FOR EACH ROW WHEN (((old.abort_requested = false) AND (new.abort_requested = true) AND (new.status = 'doing'::public.procrastinate_job_status))) EXECUTE FUNCTION public.procrastinate_notify_queue_abort_job_v1();
CREATE TRIGGER procrastinate_jobs_notify_queue_job_inserted_v1 AFTER INSERT ON public.procrastinate_jobs FOR EACH ROW WHEN ((new.status = 'todo'::public.procrastinate_job_status)) EXECUTE FUNCTION public.procrastinate_notify_queue_job_inserted_v1();
CREATE TRIGGER procrastinate_trigger_abort_requested_events_v1 AFTER UPDATE OF abort_requested ON public.procrastinate_jobs FOR EACH ROW WHEN ((new.abort_requested = true)) EXECUTE FUNCTION public.procrastinate_trigger_abort_requested_events_procedure_v1();
CREATE TRIGGER procrastinate_trigger_delete_jobs_v1 BEFORE DELETE ON public.procrastinate_jobs FOR EACH ROW EXECUTE FUNCTION public.procrastinate_unlink_periodic_defers_v1();
CREATE TRIGGER procrastinate_trigger_scheduled_events_v1 AFTER INSERT OR UPDATE ON public.procrastinate_jobs FOR EACH ROW WHEN (((new.scheduled_at IS NOT NULL) AND (new.status = 'todo'::public.procrastinate_job_status))) EXECUTE FUNCTION public.procrastinate_trigger_function_scheduled_events_v1();
CREATE TRIGGER procrastinate_trigger_status_events_insert_v1 AFTER INSERT ON public.procrastinate_jobs FOR EACH ROW WHEN ((new.status = 'todo'::public.procrastinate_job_status)) EXECUTE FUNCTION public.procrastinate_trigger_function_status_events_insert_v1();
CREATE TRIGGER procrastinate_trigger_status_events_update_v1 AFTER UPDATE OF status ON public.procrastinate_jobs FOR EACH ROW EXECUTE FUNCTION public.procrastinate_trigger_function_status_events_update_v1();
ALTER TABLE ONLY public.candidate_blocks
    ADD CONSTRAINT candidate_blocks_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.candidate_tables
    ADD CONSTRAINT candidate_tables_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.definitions
    ADD CONSTRAINT definitions_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.imports
    ADD CONSTRAINT imports_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.observations
    ADD CONSTRAINT observations_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.plates
    ADD CONSTRAINT plates_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.procrastinate_events
    ADD CONSTRAINT procrastinate_events_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.procrastinate_jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.procrastinate_jobs
    ADD CONSTRAINT procrastinate_jobs_worker_id_fkey FOREIGN KEY (worker_id) REFERENCES public.procrastinate_workers(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.procrastinate_periodic_defers
    ADD CONSTRAINT procrastinate_periodic_defers_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.procrastinate_jobs(id);
ALTER TABLE ONLY public.recipes
    ADD CONSTRAINT recipes_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.suggestions
    ADD CONSTRAINT suggestions_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
