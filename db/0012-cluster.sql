-- A running live flight's monitor, from which it can resume without diagnosing all its frames again. It is only a cache, so
-- it is not logged: a checkpoint that is missing, or of another build, costs time and nothing else.
CREATE UNLOGGED TABLE checkpoints (
    flight uuid PRIMARY KEY,
    build  text NOT NULL,
    state  bytea NOT NULL
);

ALTER TABLE checkpoints ALTER state SET STORAGE EXTERNAL;

-- The rest is used by a cluster only.

-- One run of one node. Once another node has taken an asset from it, it is fenced, and can write no more.
CREATE TABLE nodes (
    id     uuid PRIMARY KEY,
    silo   text NOT NULL,
    fenced boolean NOT NULL DEFAULT false
);

CREATE TABLE owners (
    asset text COLLATE "C" PRIMARY KEY REFERENCES assets,
    node  uuid NOT NULL
);

-- The lock lasts until the caller's transaction ends, so whoever fences a node then sees all that it ever wrote.
CREATE FUNCTION require_unfenced(node uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM nodes WHERE id = node AND NOT fenced FOR SHARE;
    IF NOT FOUND THEN
        RAISE EXCEPTION 'Other nodes have taken over this node''s assets' USING ERRCODE = 'RS001';
    END IF;
END $$;

-- Carries the hashes of API keys from one node's key file to the others'.
CREATE TABLE shared_keys (
    id      text PRIMARY KEY,
    revoked boolean NOT NULL,
    stored  json NOT NULL
);
