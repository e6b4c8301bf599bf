-- Changes each reference to one of the accounts $ignored, so that it does not count.
UPDATE core_references SET counts = false WHERE list_contains($ignored::VARCHAR[], target)
