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
    definition json NOT NULL,
    first_definition json NOT NULL,
    warm_start json,
    recorded integer NOT NULL,
    excluded integer NOT NULL,
    issued integer NOT NULL,
    data_version integer NOT NULL,
    space_version integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    cost_spent double precision DEFAULT '0'::double precision NOT NULL
);
CREATE TABLE public.idempotency_keys (
    scope text NOT NULL,
    key text NOT NULL,
    experiment_id text NOT NULL,
    fingerprint text NOT NULL,
    answer json NOT NULL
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
    created_by text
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
    metadata json DEFAULT '{}'::json NOT NULL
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
INSERT INTO public.alembic_version VALUES ('0002');
INSERT INTO public.candidate_blocks VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 0, '[["A1"], ["A2"], [null]]');
INSERT INTO public.candidate_tables VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', '5221bae0-bb93-4bc4-9ada-8b8c873661d4', 3, '{"T (\u00b0C)": "float", "cycles": "int", "loading": "float", "catalyst": ["P1-L1", "P1-L2"]}', '["well"]', '2026-12-25 11:56:41.239841+00', '\x00000000000044400000000000404e400000000000005440000000000000000000000000000000400000000000000000000000000000e03f0000000000000000000000000000f03f0000000000000000000000000000f03f0000000000000000');
INSERT INTO public.events VALUES ('8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 1, 'created', 'Created the experiment.', '{}', NULL, '2026-12-25 11:56:40.656432+00');
INSERT INTO public.events VALUES ('8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 2, 'corrected', 'Result 1 was corrected in ''yield'', ''pH'', ''impurity''. Reason: typo', '{"observation_id": "7e46716a-c0e5-4290-904f-347d8c5344b7", "observation_number": 1, "changed": ["yield", "pH", "impurity"], "reason": "typo"}', NULL, '2026-12-25 11:56:40.711144+00');
INSERT INTO public.events VALUES ('8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 3, 'corrected', 'Result 2 was excluded.', '{"observation_id": "09cff738-1421-494c-b4de-d94dcf75dced", "observation_number": 2, "changed": ["excluded"], "reason": null}', NULL, '2026-12-25 11:56:41.049358+00');
INSERT INTO public.events VALUES ('8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 4, 'abandoned', 'Run 2 was abandoned.', '{"suggestion_id": "2a7934ed-b9bc-4944-a679-39bd30e4bdd3", "suggestion_number": 2}', NULL, '2026-12-25 11:56:41.066734+00');
INSERT INTO public.events VALUES ('8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 5, 'changed', 'Changed budget from 40 to 60.', '{"changes": [{"field": "budget", "before": 40, "after": 60}], "earlier": {}}', NULL, '2026-12-25 11:56:41.085713+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 1, 'created', 'Created the experiment.', '{}', 'ada', '2026-12-25 11:56:41.214647+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 2, 'candidates_set', 'A table of 3 candidate(s) was set.', '{"size": 3}', 'ada', '2026-12-25 11:56:41.249123+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 3, 'queued', '1 point(s) were queued.', '{"count": 1}', 'ada', '2026-12-25 11:56:41.272455+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 4, 'corrected', 'Result 1 was corrected in ''yield'', ''run_cost''. Reason: typo', '{"observation_id": "114fa222-ed5c-4031-92f4-58801e7271ab", "observation_number": 1, "changed": ["yield", "run_cost"], "reason": "typo"}', 'ada', '2026-12-25 11:56:41.49718+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 5, 'abandoned', 'Run 2 was abandoned.', '{"suggestion_id": "42e46b1b-f2da-4929-820d-c31f212a3277", "suggestion_number": 2}', 'ada', '2026-12-25 11:56:41.506304+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 6, 'imported', 'A file brought 1 new result(s), and completed 0.', '{"import_id": "860ef2b0-a637-412e-b446-75c743d2e4d4", "imported": 1, "updated": 0, "skipped": 0}', 'ada', '2026-12-25 11:56:41.538707+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 7, 'imported', 'A file brought 1 new result(s), and completed 0.', '{"import_id": "39cc12b6-0f8a-4f02-93fe-6a51a3796ca5", "imported": 1, "updated": 0, "skipped": 0}', 'ada', '2026-12-25 11:56:41.56903+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 8, 'import_undone', 'An import of 1 new and 0 completed result(s) was undone.', '{"import_id": "860ef2b0-a637-412e-b446-75c743d2e4d4", "imported": 1, "updated": 0}', 'ada', '2026-12-25 11:56:41.596779+00');
INSERT INTO public.events VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 9, 'queued', '1 point(s) were queued.', '{"count": 1}', 'ada', '2026-12-25 11:56:41.609021+00');
INSERT INTO public.experiments VALUES ('8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 'coupling', '{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 60, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": []}', '{"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": []}', '{"calls": 1}', 3, 1, 3, 6, 0, '2026-12-25 11:56:40.647827+00', 0);
INSERT INTO public.experiments VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 'plate', '{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)"}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"]}', '{"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)"}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"]}', '{"calls": 1}', 3, 1, 2, 6, 1, '2026-12-25 11:56:41.201809+00', 1.5);
INSERT INTO public.idempotency_keys VALUES ('create', 'kept', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', '9d82b93b71f7c9adc02e91288715c7925e810702cbb5c21e41bebab07b0866f2', '{"experiment": {"name": "coupling", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": 0.5, "log": false, "unit": "\u00b0C", "context": false}, {"name": "loading", "type": "float", "low": 0.01, "high": 2.5, "step": null, "log": true, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 1, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "concentration", "type": "ordinal", "values": [0.057, 0.1, 0.153], "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "yield", "goal": "maximize", "target": null, "worst_acceptable": 10.0, "unit": null}, {"name": "pH", "goal": "target", "target": 7.4, "worst_acceptable": null, "unit": null}], "constraints": [{"coefficients": {"T (\u00b0C)": 1.0, "cycles": 5.0}, "op": "<=", "value": 130.0}], "outcome_constraints": [{"name": "impurity", "op": "<=", "value": 2.0}], "noise": "infer", "budget": 40, "initial_points": 6, "seed": 1, "strategy": {"method": "mlmc", "steps": 2, "next_batch": 2, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": 0.1, "time_limit_s": 5.0}, "outcomes": [], "cost": null, "fidelity": null, "learn_from": [], "created_at": "2026-12-25T11:56:40.647827Z", "observations": 0, "pending": 0, "budget_left": 40, "cost_spent": null, "cost_left": null, "warnings": []}, "created": true}');
INSERT INTO public.idempotency_keys VALUES ('8b9b7733-31b4-4816-bac2-d2b53bfaa9be/observe', 'kept', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', '9b9444c1ff7dcc8d2b9cdc8e3d3afbef3f954b6b5e8bca73c5b48403a125d63a', '{"observation": {"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "id": "7e46716a-c0e5-4290-904f-347d8c5344b7", "number": 1, "suggestion_id": null, "run": null, "warnings": ["There is no value yet for ''pH'', ''impurity''."], "history": [], "created_at": "2026-12-25T11:56:40.676403Z", "created_by": null}, "created": true}');
INSERT INTO public.idempotency_keys VALUES ('8b9b7733-31b4-4816-bac2-d2b53bfaa9be/suggest', 'kept', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 'c05331d95d3f5e46e0ea73a1ed9ea154cb50a6264d117e6b26d9b8e43c09289b', '{"request_id": "8e92e8cf-315c-4c0b-92cc-f6637aae8a85"}');
INSERT INTO public.idempotency_keys VALUES ('create', 'plate', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', '11460ea46cbfa38fcc58ae51f4dfbf0d8cde15dba39ccc03b934194d4b91f932', '{"experiment": {"name": "plate", "parameters": [{"name": "T (\u00b0C)", "type": "float", "low": 30.0, "high": 110.0, "step": null, "log": false, "unit": null, "context": false}, {"name": "cycles", "type": "int", "low": 0, "high": 9, "step": 1, "log": false, "unit": null, "context": false}, {"name": "loading", "type": "float", "low": 0.0, "high": 2.5, "step": null, "log": false, "unit": null, "context": false}, {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"], "unit": null, "context": false, "smiles": {"P1-L1": "CP(C)C", "P1-L2": "CCP(CC)CC"}, "descriptors": {"P1-L1": {"cone_angle": 118.0}, "P1-L2": {"cone_angle": 132.0}}}, {"name": "concentration", "type": "float", "low": 0.0, "high": 1.0, "step": null, "log": false, "unit": null, "context": true}, {"name": "assay", "type": "categorical", "values": ["quick", "real"], "unit": null, "context": false, "smiles": null, "descriptors": null}], "objectives": [{"name": "rate", "goal": "maximize", "target": null, "worst_acceptable": null, "unit": null}], "constraints": [{"expression": "not (catalyst == ''P1-L2'' and `T (\u00b0C)` > 100)"}, {"at_most": 1, "of": ["cycles", "loading"]}], "outcome_constraints": [], "noise": "infer", "budget": null, "initial_points": null, "seed": 2, "strategy": {"method": "mlmc", "steps": 2, "next_batch": null, "matching": "point", "antithetic": true, "batch": "sequential", "discount": null, "epsilon": null, "time_limit_s": null}, "outcomes": [{"name": "yield", "unit": "%", "range": [0.0, 100.0], "formula": null}, {"name": "rate", "unit": null, "range": null, "formula": "yield / (1 + cycles)"}], "cost": {"run": "1 if assay == ''real'' else 0.1", "change": {"T (\u00b0C)": 0.01}, "budget": 50.0, "unit": "h"}, "fidelity": {"parameter": "assay", "target": "real"}, "learn_from": ["coupling"], "created_at": "2026-12-25T11:56:41.201809Z", "observations": 0, "pending": 0, "budget_left": null, "cost_spent": 0.0, "cost_left": 50.0, "warnings": []}, "created": true}');
INSERT INTO public.idempotency_keys VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92/queue', 'kept', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', '78b9cfcf83d73dba9dd9247f7cff1b91c792bb3ea1a0c792214f075624a5edab', '{"items": [{"id": "9ea2f139-c665-44d2-853c-d92885cf9f6b", "number": 1, "parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}, "created_at": "2026-12-25T11:56:41.269321Z"}], "next": null}');
INSERT INTO public.idempotency_keys VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92/suggest', 'kept', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', '06e56eac44a2b34717187683f85ec9d597ed60f39e7afbb95e56c17de97aa403', '{"request_id": "efca2d7c-7bd2-4831-aa7d-7e82f9bd949c"}');
INSERT INTO public.imports VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', '39cc12b6-0f8a-4f02-93fe-6a51a3796ca5', '{"imported": 1, "updated": 0, "skipped": 0, "completed": [], "abandoned": []}', 'ada', '2026-12-25 11:56:41.566964+00', NULL, NULL);
INSERT INTO public.imports VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', '860ef2b0-a637-412e-b446-75c743d2e4d4', '{"imported": 1, "updated": 0, "skipped": 0, "completed": [], "abandoned": []}', 'ada', '2026-12-25 11:56:41.534756+00', 'ada', '2026-12-25 11:56:41.593291+00');
INSERT INTO public.job_statistics VALUES ('suggest', 'done', '0.1', 1, 0, 0.06999466499996743);
INSERT INTO public.job_statistics VALUES ('recommend', 'done', '0.1', 1, 0, 0.013715241999989303);
INSERT INTO public.job_statistics VALUES ('suggest', 'done', '0.25', 1, 0, 0.17037844199990104);
INSERT INTO public.observations VALUES ('7e46716a-c0e5-4290-904f-347d8c5344b7', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 1, NULL, 'ok', false, '{"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}', '{"yield": 71.2, "pH": 7.0, "impurity": 1e-12}', '{"yield": 1.5}', '{"by": ["=\u00b5", null]}', '[]', '[{"parameters": {"T (\u00b0C)": 88.5, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {"yield": 712.0}, "errors": {"yield": 1.5}, "status": "ok", "metadata": {"by": ["=\u00b5", null]}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-25T11:56:40.701312Z", "reason": "typo", "replaced_by": null}]', '2026-12-25 11:56:40.676403+00', NULL, NULL, NULL);
INSERT INTO public.observations VALUES ('09cff738-1421-494c-b4de-d94dcf75dced', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 2, 'e6fb5e57-f523-420c-acf6-06434f769c73', 'failed', true, '{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}', '{}', '{}', '{}', '[]', '[{"parameters": {"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}, "values": {}, "errors": {}, "status": "failed", "metadata": {}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-25T11:56:41.040382Z", "reason": null, "replaced_by": null}]', '2026-12-25 11:56:41.033184+00', NULL, NULL, NULL);
INSERT INTO public.observations VALUES ('79c99c28-44ce-49ba-93f3-3c543f2af194', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 3, NULL, 'infeasible', false, '{"T (\u00b0C)": 120.0, "loading": 0.30000000000000004, "cycles": 3, "concentration": 0.1, "catalyst": "P1-L1"}', '{}', '{}', '{}', '["T (\u00b0C) = 120.0 is outside its bounds, 30 to 110.", "The point misses constraints[0] (T (\u00b0C) + 5 * cycles <= 130): its left side is 135."]', '[]', '2026-12-25 11:56:41.057144+00', NULL, NULL, NULL);
INSERT INTO public.observations VALUES ('114fa222-ed5c-4031-92f4-58801e7271ab', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 1, 'ed1888a0-688e-4599-acca-0e5ac2f3b2b4', 'ok', false, '{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}', '{"yield": 71.2}', '{}', '{}', '[]', '[{"parameters": {"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}, "values": {"yield": 712.0}, "errors": {}, "status": "ok", "metadata": {}, "excluded": false, "run_cost": 1.0, "replaced_at": "2026-12-25T11:56:41.486751Z", "reason": "typo", "replaced_by": "ada"}]', '2026-12-25 11:56:41.478177+00', 1.5, NULL, 'ada');
INSERT INTO public.observations VALUES ('6e8d754b-a708-44c2-93d3-9bedf28b1744', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 3, NULL, 'ok', false, '{"T (\u00b0C)": 50.0, "cycles": 1, "loading": 0.0, "catalyst": "P1-L1", "concentration": 0.2, "assay": "quick"}', '{"yield": 2.0}', '{}', '{}', '[]', '[]', '2026-12-25 11:56:41.558362+00', NULL, '39cc12b6-0f8a-4f02-93fe-6a51a3796ca5', 'ada');
INSERT INTO public.observations VALUES ('b3337f6e-60d2-46d6-bb1f-43e419dee49e', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 2, NULL, 'ok', true, '{"T (\u00b0C)": 50.0, "cycles": 1, "loading": 0.0, "catalyst": "P1-L1", "concentration": 0.2, "assay": "quick"}', '{"yield": 1.0}', '{}', '{}', '[]', '[{"parameters": {"T (\u00b0C)": 50.0, "cycles": 1, "loading": 0.0, "catalyst": "P1-L1", "concentration": 0.2, "assay": "quick"}, "values": {"yield": 1.0}, "errors": {}, "status": "ok", "metadata": {}, "excluded": false, "run_cost": null, "replaced_at": "2026-12-25T11:56:41.586003Z", "reason": "The import was undone.", "replaced_by": "ada"}]', '2026-12-25 11:56:41.522546+00', NULL, '860ef2b0-a637-412e-b446-75c743d2e4d4', 'ada');
INSERT INTO public.procrastinate_events VALUES (1, 1, 'deferred', '2026-12-25 11:56:40.720057+00');
INSERT INTO public.procrastinate_events VALUES (2, 2, 'deferred', '2026-12-25 11:56:41.11375+00');
INSERT INTO public.procrastinate_events VALUES (3, 3, 'deferred', '2026-12-25 11:56:41.160274+00');
INSERT INTO public.procrastinate_events VALUES (4, 4, 'deferred', '2026-12-25 11:56:41.275316+00');
INSERT INTO public.procrastinate_events VALUES (5, 5, 'deferred', '2026-12-25 11:56:41.613888+00');
INSERT INTO public.procrastinate_jobs VALUES (1, 'default', 'telescope.run', 1, '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', NULL, '{"request_id": "8e92e8cf-315c-4c0b-92cc-f6637aae8a85"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (2, 'default', 'telescope.run', 1, NULL, NULL, '{"request_id": "c3bc98bb-2a86-4a30-a61f-b04c76883a3c"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (3, 'default', 'telescope.run', 1, '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', NULL, '{"request_id": "981764ef-9e72-4792-a692-d73ae7a153ca"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (4, 'default', 'telescope.run', 1, 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', NULL, '{"request_id": "efca2d7c-7bd2-4831-aa7d-7e82f9bd949c"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.procrastinate_jobs VALUES (5, 'default', 'telescope.run', 1, 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', NULL, '{"request_id": "1718ba54-0936-4d9a-97d6-cb5144fc3f1a"}', 'todo', NULL, 0, false, NULL);
INSERT INTO public.recipes VALUES ('bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', '819092d9-3cb9-4f48-b4fc-ff2959ac85fa', 1, '{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "assay": "real"}', '2026-12-25 11:56:41.606685+00');
INSERT INTO public.requests VALUES ('8e92e8cf-315c-4c0b-92cc-f6637aae8a85', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 'suggest', 'done', NULL, NULL, 2, 1, '{"count": 3, "client_id": "robot", "fixed": {}, "where": null, "same": [], "explore": false, "time_limit_s": 5.0}', '{"suggestion_ids": ["e6fb5e57-f523-420c-acf6-06434f769c73", "2a7934ed-b9bc-4944-a679-39bd30e4bdd3", "96c20a1f-f495-4d44-9287-adf088d27a7d"], "warnings": []}', NULL, '2026-12-25 11:56:41.013664+00', '2026-12-25 11:56:40.729544+00');
INSERT INTO public.requests VALUES ('c3bc98bb-2a86-4a30-a61f-b04c76883a3c', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 'recommend', 'done', '4d1615a120c357f743f71f9375bc9a2b194719ae5dd8a44775c7db8784d8f32d', NULL, 6, 1, '{}', '{"predicted": {"parameters": {"T (\u00b0C)": 97.5, "loading": 1.8973064633213532, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L2"}, "mean": 71.2, "sd": 1.0, "outcomes": {"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}, "feasibility": null, "suspect_ids": [], "notes": []}}', NULL, '2026-12-25 11:56:41.151787+00', '2026-12-25 11:56:41.119534+00');
INSERT INTO public.requests VALUES ('981764ef-9e72-4792-a692-d73ae7a153ca', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 'suggest', 'queued', NULL, NULL, 6, 0, '{"count": 1, "client_id": null, "fixed": {}, "where": null, "same": [], "explore": false, "time_limit_s": 5.0}', NULL, NULL, NULL, '2026-12-25 11:56:41.16312+00');
INSERT INTO public.requests VALUES ('efca2d7c-7bd2-4831-aa7d-7e82f9bd949c', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 'suggest', 'done', NULL, NULL, 1, 1, '{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "time_limit_s": null}', '{"suggestion_ids": ["ed1888a0-688e-4599-acca-0e5ac2f3b2b4", "42e46b1b-f2da-4929-820d-c31f212a3277"], "warnings": []}', NULL, '2026-12-25 11:56:41.466182+00', '2026-12-25 11:56:41.279136+00');
INSERT INTO public.requests VALUES ('1718ba54-0936-4d9a-97d6-cb5144fc3f1a', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 'suggest', 'queued', NULL, NULL, 6, 0, '{"count": 2, "client_id": null, "fixed": {"concentration": 0.1}, "where": "cycles < 9", "same": ["assay"], "explore": true, "time_limit_s": null}', NULL, NULL, NULL, '2026-12-25 11:56:41.617119+00');
INSERT INTO public.suggestions VALUES ('96c20a1f-f495-4d44-9287-adf088d27a7d', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 3, 'pending', 'mlmc', 'robot', '{"T (\u00b0C)": 69.0, "loading": 2.2343594359685115, "cycles": 7, "concentration": 0.1, "catalyst": "P1-L1"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21296"]}', '{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}', '2026-12-25 11:56:41.004112+00', NULL, '{}');
INSERT INTO public.suggestions VALUES ('e6fb5e57-f523-420c-acf6-06434f769c73', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 1, 'observed', 'mlmc', 'robot', '{"T (\u00b0C)": 40.5, "loading": 2.1201100049737094, "cycles": 2, "concentration": 0.1, "catalyst": "P1-L1"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21296"]}', '{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}', '2026-12-25 11:56:41.004112+00', NULL, '{}');
INSERT INTO public.suggestions VALUES ('2a7934ed-b9bc-4944-a679-39bd30e4bdd3', '8b9b7733-31b4-4816-bac2-d2b53bfaa9be', 2, 'abandoned', 'mlmc', 'robot', '{"T (\u00b0C)": 69.5, "loading": 1.129232751323958, "cycles": 7, "concentration": 0.057, "catalyst": "P1-L1"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21296"]}', '{"yield": {"mean": 71.2, "sd": 1.0}, "pH": {"mean": 7.0, "sd": 1.0}, "impurity": {"mean": 1e-12, "sd": 1.0}}', '2026-12-25 11:56:41.004112+00', NULL, '{}');
INSERT INTO public.suggestions VALUES ('ed1888a0-688e-4599-acca-0e5ac2f3b2b4', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 1, 'observed', 'queued', NULL, '{"T (\u00b0C)": 40.0, "cycles": 0, "loading": 0.5, "catalyst": "P1-L1", "concentration": 0.1, "assay": "real"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": []}', NULL, '2026-12-25 11:56:41.453596+00', 1, '{"well": "A1"}');
INSERT INTO public.suggestions VALUES ('42e46b1b-f2da-4929-820d-c31f212a3277', 'bc6bb7a5-f859-4c8a-a414-0686aa0a2a92', 2, 'abandoned', 'explore', NULL, '{"T (\u00b0C)": 60.5, "cycles": 2, "loading": 0.0, "catalyst": "P1-L2", "concentration": 0.1, "assay": "real"}', '{"levels": [], "seconds": 0.0, "fallback": null, "steps": null, "error_estimate": null, "share_now": null, "notes": ["call 1", "pid 21296"]}', '{"rate": {"mean": 17.8, "sd": 1.0}, "yield": {"mean": 71.2, "sd": 1.0}}', '2026-12-25 11:56:41.453596+00', 1.205, '{"well": "A2"}');
INSERT INTO public.tokens VALUES ('7fbf769a161de7d4d3c8d96c2c8a01205d11ff0600cf20bded38e29532ce52ac', 'robot', true, 'coupling', '2026-12-25 11:56:41.628175+00', NULL, false);
INSERT INTO public.tokens VALUES ('4ba5e09d90f42fdee4b7cae1fb312bd8bd2e54ca1fdad27904a64b9aaab98060', 'arm', false, NULL, '2026-12-25 11:56:41.83608+00', NULL, true);
SELECT pg_catalog.setval('public.procrastinate_events_id_seq', 5, true);
SELECT pg_catalog.setval('public.procrastinate_jobs_id_seq', 5, true);
SELECT pg_catalog.setval('public.procrastinate_periodic_defers_id_seq', 1, false);
SELECT pg_catalog.setval('public.procrastinate_workers_id_seq', 1, false);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.candidate_blocks
    ADD CONSTRAINT candidate_blocks_pkey PRIMARY KEY (experiment_id, number);
ALTER TABLE ONLY public.candidate_tables
    ADD CONSTRAINT candidate_tables_pkey PRIMARY KEY (experiment_id);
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
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.imports
    ADD CONSTRAINT imports_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.observations
    ADD CONSTRAINT observations_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES public.experiments(id) ON DELETE CASCADE;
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
