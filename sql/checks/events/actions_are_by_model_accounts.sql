-- Every action is by one of the model's accounts.
SELECT DISTINCT account FROM core_actions WHERE account NOT IN (SELECT account FROM core_accounts WHERE in_model)
