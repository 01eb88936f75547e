-- A flight diagnosed again. The first result stays in its own row of flights.
CREATE TABLE diagnoses (
    id               uuid PRIMARY KEY,
    flight           uuid NOT NULL REFERENCES flights,
    created          timestamptz NOT NULL,
    model            text NOT NULL,
    model_hash       text NOT NULL REFERENCES model_texts,
    baseline_version integer, -- null for the model's own baseline
    frames           bigint NOT NULL,
    monitored_frames bigint NOT NULL,
    faults           json NOT NULL,
    health           json NOT NULL
);
CREATE INDEX diagnoses_by_flight ON diagnoses (flight);

CREATE TABLE notes (
    id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    asset   text COLLATE "C" NOT NULL REFERENCES assets,
    flight  uuid REFERENCES flights,
    created timestamptz NOT NULL,
    text    text NOT NULL
);
CREATE INDEX notes_by_asset ON notes (asset, id);

ALTER TABLE alerts ADD verdict text;
