-- A row of alerts is one fault. If its subject already had an alert, it repeats that row, and its own handling is unused.
ALTER TABLE alerts ADD repeats uuid;
CREATE INDEX alert_repeats ON alerts (repeats) WHERE repeats IS NOT NULL;

-- Alerts as people see them: one for each subject, with its latest fault.
CREATE VIEW subject_alerts AS
SELECT first.id, first.position, first.asset, coalesce(latest.flight, first.flight) AS flight, first.raised,
    coalesce(latest.fault, first.fault) AS fault, first.test, first.state, first.acknowledged, first.shelved_until, first.closed,
    first.note, first.verdict, 1 + (SELECT count(*) FROM alerts WHERE repeats = first.id) AS occurrences
FROM alerts first
LEFT JOIN LATERAL (SELECT flight, fault FROM alerts WHERE repeats = first.id ORDER BY position DESC LIMIT 1) latest ON true
WHERE first.repeats IS NULL;

-- Each fault, with the handling of the alert that holds it.
CREATE VIEW fault_alerts AS
SELECT own.id, own.position, own.asset, own.flight, own.raised, own.fault, own.test, first.id AS alert, first.state, first.note, first.verdict
FROM alerts own JOIN alerts first ON first.id = coalesce(own.repeats, own.id);

-- The webhook's messages.
CREATE TABLE deliveries (
    id        uuid PRIMARY KEY,
    position  bigint GENERATED ALWAYS AS IDENTITY UNIQUE, -- orders the list
    type      text NOT NULL,
    created   timestamptz NOT NULL,
    body      text NOT NULL,
    attempts  integer NOT NULL DEFAULT 0,
    due       timestamptz, -- null once delivered or given up
    delivered timestamptz,
    error     text
);
CREATE INDEX due_deliveries ON deliveries (due) WHERE due IS NOT NULL;
