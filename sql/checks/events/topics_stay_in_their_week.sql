-- A topic's actions all lie in one week.
SELECT topic FROM core_actions GROUP BY topic HAVING min(week) <> max(week)
