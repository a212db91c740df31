// What a model must know about the harness.

export const SCRIPT_CONTRACT = `\
solution.py defines its functions at module level and does its work under \`if __name__ == "__main__":\`, so that importing it does nothing.
It takes each input as \`--name value\`, with the name exactly as given; read them with argparse.
- file, dir: a read-only path. Open the path that is passed, never a fixed one.
- bool: \`true\` or \`false\` (so not type=bool or store_true). datetime: ISO 8601 with an offset. timedelta: seconds. json: JSON text.
It writes each output to \`/var/outputs/<name>\` (the folder exists), as UTF-8 text that holds the value alone.
- int, bigint, float, str, bool: str(value); in a str, a number rounded to N places has exactly N decimals. datetime: isoformat(); with no offset it is UTC. timedelta: total_seconds(). json: json.dump, with null for NaN.
- file: the file itself, as \`/var/outputs/<name>\` or \`/var/outputs/<name>.<extension>\`. dir: a folder that the script makes.
It has no standard input and no display, and may write only to /var/outputs, /tmp and its working folder. On an error it exits with a code other than 0.`;

export const FIXTURE_GUIDE = `\
Tests may \`from solution import ...\`, and may take these pytest fixtures as arguments (do not import or define them):
- \`run_solution(**inputs)\` runs solution.py as a script and returns a dict from each output's name to a value of its declared type: a str stays a str even if it holds a number, datetimes are timezone-aware, and a file or dir is a Path. Pass Python values, and for a file or dir a str or Path (write the data under \`tmp_path\`). An input that is left out gets its sample or default, if it has one.
  A table that you pass is read as a real one is, so the script gets it in the form described under Data. It is refused if a cell does not fit the type of a column that the script uses.
  If the script fails or a file is refused, it raises \`run_solution.Error\`, which has \`.exit_code\` and \`.stderr\`: \`with pytest.raises(run_solution.Error): ...\`.
- \`samples\` is a dict from the name of each sample to its read-only Path.`;
