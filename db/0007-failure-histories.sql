-- For a model, a snapshot file of units that ran to failure, as it was sent.
CREATE TABLE failure_histories (
    model text PRIMARY KEY, -- stored or built in
    file  bytea NOT NULL
);

-- The flights left by such a history, as of the last import.
ALTER TABLE outlooks ADD learnt json;
