-- Who changed what. Rows are only ever added.
CREATE TABLE audit (
    id       uuid PRIMARY KEY,
    position bigint GENERATED ALWAYS AS IDENTITY UNIQUE, -- orders the list
    time     timestamptz NOT NULL,
    actor    text NOT NULL,
    key      text,
    role     text NOT NULL,
    action   text NOT NULL,
    subject  text NOT NULL,
    detail   text,
    refused  boolean NOT NULL
);
