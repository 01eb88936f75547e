-- Null leaves the choice to the asset's model.
ALTER TABLE assets ADD estimator text, ADD comparison text;
