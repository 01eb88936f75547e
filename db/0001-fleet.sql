-- Times of day are UTC. Times within a flight are seconds on the recording's clock. Values are SI.
-- Documents are json and not jsonb, which would reorder their members.

-- Every model text that was stored or flown, by its SHA-256. Rows never change.
CREATE TABLE model_texts (
    hash text PRIMARY KEY,
    text text NOT NULL
);

CREATE TABLE models (
    id   text COLLATE "C" PRIMARY KEY,
    kind text NOT NULL,
    name text NOT NULL,
    hash text NOT NULL REFERENCES model_texts
);

CREATE TABLE assets (
    id              text COLLATE "C" PRIMARY KEY,
    name            text NOT NULL,
    model           text NOT NULL, -- stored or built in
    source          json NOT NULL,
    allow_injection boolean NOT NULL,
    baseline_every  integer NOT NULL CHECK (baseline_every >= 0),
    created         timestamptz NOT NULL
);

CREATE TABLE baselines (
    asset       text COLLATE "C" NOT NULL REFERENCES assets,
    version     integer NOT NULL,
    health      json NOT NULL,
    correlation json,
    cause       text NOT NULL,
    reason      text NOT NULL,
    flight      uuid,
    created     timestamptz NOT NULL,
    PRIMARY KEY (asset, version)
);

CREATE TABLE flights (
    id               uuid PRIMARY KEY,
    asset            text COLLATE "C" NOT NULL REFERENCES assets,
    number           integer NOT NULL,
    origin           text NOT NULL,
    model            text NOT NULL,
    model_hash       text NOT NULL REFERENCES model_texts,
    baseline_version integer NOT NULL,
    started          timestamptz NOT NULL,
    file             text,
    state            text NOT NULL,
    ended            timestamptz,
    message          text,
    warnings         json NOT NULL,
    test             boolean NOT NULL,
    frames           bigint NOT NULL,
    monitored_frames bigint NOT NULL,
    dropped_frames   bigint NOT NULL,
    first_time       double precision,
    last_time        double precision,
    faults           json NOT NULL,
    health           json NOT NULL,
    cannot_tell      json NOT NULL,
    baseline_outcome text,
    correlation      json,
    clean            boolean NOT NULL, -- fit to become a baseline
    updated          timestamptz NOT NULL,
    UNIQUE (asset, number),
    FOREIGN KEY (asset, baseline_version) REFERENCES baselines
);

CREATE UNIQUE INDEX one_running_flight ON flights (asset) WHERE state = 'running';

ALTER TABLE baselines ADD FOREIGN KEY (flight) REFERENCES flights;

-- What the values in a flight's chunks are, so that a later release with other signals still reads them.
CREATE TABLE layouts (
    flight   uuid PRIMARY KEY REFERENCES flights,
    channels json NOT NULL,
    signals  json NOT NULL
);

-- About a second of a flight. No foreign key: its check would cost a row lock for each chunk.
CREATE TABLE chunks (
    flight     uuid NOT NULL,
    sequence   integer NOT NULL,
    format     smallint NOT NULL,
    first_time double precision NOT NULL,
    last_time  double precision NOT NULL,
    frames     bytea NOT NULL,
    samples    bytea NOT NULL,
    rollup     bytea NOT NULL,
    PRIMARY KEY (flight, sequence)
);

-- Noisy floating-point numbers hardly compress, and trying is slow.
ALTER TABLE chunks ALTER frames SET STORAGE EXTERNAL, ALTER samples SET STORAGE EXTERNAL, ALTER rollup SET STORAGE MAIN;

CREATE TABLE injections (
    asset          text COLLATE "C" NOT NULL REFERENCES assets,
    id             integer NOT NULL,
    flight         uuid NOT NULL REFERENCES flights,
    kind           text NOT NULL,
    target         text NOT NULL,
    shape          text NOT NULL,
    magnitude      double precision NOT NULL,
    flow_magnitude double precision,
    duration       double precision,
    start          double precision NOT NULL,
    removed        double precision,
    created        timestamptz NOT NULL,
    PRIMARY KEY (asset, id)
);

CREATE TABLE alerts (
    id            uuid PRIMARY KEY,
    position      bigint GENERATED ALWAYS AS IDENTITY UNIQUE, -- orders the list
    asset         text COLLATE "C" NOT NULL REFERENCES assets,
    flight        uuid NOT NULL REFERENCES flights,
    raised        timestamptz NOT NULL,
    fault         json NOT NULL,
    test          boolean NOT NULL,
    state         text NOT NULL DEFAULT 'open',
    acknowledged  timestamptz,
    shelved_until timestamptz,
    closed        timestamptz,
    note          text
);

CREATE INDEX alerts_by_asset ON alerts (asset, state);
CREATE INDEX shelved_alerts ON alerts (shelved_until) WHERE state = 'shelved';
