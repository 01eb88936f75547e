-- A rig acts out its injections itself, so a flight that resumes must not apply them again.
ALTER TABLE injections ADD COLUMN at_rig boolean NOT NULL DEFAULT false;
