"""From files to SI arrays and back. A reader raises InputError for a faulty file."""
