-- Raw frames leave the chunks. A live frame must be durable before the monitor sees it, and frames can expire on their own.

-- Frames in the order in which they were taken. A time comes twice only where a later message brought other channels.
CREATE TABLE frames (
    flight     uuid NOT NULL,
    position   bigint NOT NULL, -- how many of the flight's frames came before these
    count      integer NOT NULL,
    format     smallint NOT NULL,
    first_time double precision NOT NULL,
    last_time  double precision NOT NULL,
    rows       bytea NOT NULL,
    PRIMARY KEY (flight, position)
);

ALTER TABLE frames ALTER rows SET STORAGE EXTERNAL;

INSERT INTO frames
SELECT flight, sum(count) OVER (PARTITION BY flight ORDER BY sequence) - count, count, format, first_time, last_time, frames
FROM (SELECT chunks.*, length(frames) / (8 + 8 * json_array_length(channels)) AS count FROM chunks JOIN layouts USING (flight)) counted;

ALTER TABLE chunks DROP frames;

ALTER TABLE flights ADD late_frames bigint NOT NULL DEFAULT 0, ADD frames_expired boolean NOT NULL DEFAULT false;

CREATE INDEX flights_with_frames ON flights (ended) WHERE NOT frames_expired;
