-- One row for each flight of an asset's life. A row of an imported snapshot file has no flight.
CREATE TABLE summaries (
    asset   text COLLATE "C" NOT NULL REFERENCES assets,
    number  integer NOT NULL,
    flight  uuid REFERENCES flights,
    trended boolean NOT NULL, -- false for a test, and for a flight that could not be judged
    summary json NOT NULL, -- it holds its own version
    PRIMARY KEY (asset, number)
);

CREATE TABLE maintenance (
    id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    asset   text COLLATE "C" NOT NULL REFERENCES assets,
    flight  integer NOT NULL, -- the number of the first flight after it
    kind    text NOT NULL,
    note    text,
    created timestamptz NOT NULL
);
CREATE INDEX maintenance_by_asset ON maintenance (asset);

-- What each asset's trend comes to, so that ranking the fleet computes nothing.
CREATE TABLE outlooks (
    asset    text COLLATE "C" PRIMARY KEY REFERENCES assets,
    revision bigint NOT NULL DEFAULT 1, -- grows with each change to its summaries or maintenance
    judged   bigint NOT NULL DEFAULT 0, -- the revision that the outlook is of
    outlook  json
);
