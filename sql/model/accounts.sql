-- One row per account of the model, in the order of the parameters.
SELECT account FROM core_accounts WHERE in_model ORDER BY account
