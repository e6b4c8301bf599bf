-- Stop counting the references to the accounts in $ignored.
UPDATE core_references SET counts = false WHERE list_contains($ignored::VARCHAR[], target)
