"""Reading plain records and writing plain lines, of which a file may have millions."""
