-- A file of rooms as version 1 wrote it, with made-up people. Later releases must open it as it is.
PRAGMA journal_mode = WAL;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE draws (
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE, slide INTEGER, member INTEGER, seed INTEGER NOT NULL, result TEXT,
    PRIMARY KEY (room, slide, member));
INSERT INTO "draws" VALUES('BCD234',1,1,5001000,'{"value": 1.25, "shown": "1.25", "isFlagged": true}');
INSERT INTO "draws" VALUES('BCD234',1,2,5002000,'null');
CREATE TABLE members (
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE, member INTEGER, key_digest TEXT NOT NULL, name TEXT NOT NULL,
    PRIMARY KEY (room, member));
INSERT INTO "members" VALUES('BCD234',1,'3ba3f5f43b92602683c19aee62a20342b084dd5971ddd33808d81a328879a547','Zoë');
INSERT INTO "members" VALUES('BCD234',2,'bdb339768bc5e4fecbe55a442056919b2b325907d49bcbf3bf8de13781996a83','=1+1');
CREATE TABLE rooms (
    room TEXT PRIMARY KEY, key_digest TEXT NOT NULL, opened REAL NOT NULL, led REAL NOT NULL,
    slide INTEGER);
INSERT INTO "rooms" VALUES('BCD234','cd93782b7fb95559de14f738b65988af85d41dc1565f7c7d1ed2d035665b519c',1799997000.0,1800000000.0,1);
CREATE TABLE slides (
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE, slide INTEGER, state TEXT NOT NULL,
    PRIMARY KEY (room, slide));
INSERT INTO "slides" VALUES('BCD234',1,'{"sheet": {"asked": "f4602d4e21", "title": "One vector", "text": "<p>We measure one vector with many sketches.</p>\n", "hasSeed": true, "question": "<p>With 32 rows in place of 8, where will the median ratio be?</p>\n", "choices": ["Near a half: it falls as rows are added.", "Near 1, as it is now.", "Near 2: four times the rows, twice the length."], "plainChoices": ["Near a half: it falls as rows are added.", "Near 1, as it is now.", "Near 2: four times the rows, twice the length."], "answer": 1, "happened": 1, "broken": [], "outcome": "<p>It is 0.996.</p>\n", "explanation": "<p>S is scaled to keep lengths.</p>\n", "plainQuestion": "With 32 rows in place of 8, where will the median ratio be?", "isMadeForDraws": true, "lesson": "in-a-room", "step": "1", "seed": 0}, "round": 2, "is_open": false, "rounds_shown": 2, "is_revealed": true, "is_drawing": true, "experiment": {"label": "Sketched length \u00f7 true length", "about": "Everyone measures the same vector, each with their own S.", "event": "Outside 0.792 to 1.20", "seed": 0, "first_seed": 5000000, "spacing": 1000}}');
INSERT INTO "slides" VALUES('BCD234',2,'{"sheet": {"asked": "56330175e6", "title": "A plane", "text": "<p>Now every vector of a plane.</p>\n", "hasSeed": true, "question": "<p>With 16 rows, what will the distortion be?</p>\n", "choices": ["Under 1.75.", "More."], "plainChoices": ["Under 1.75.", "More."], "answer": 0, "happened": 0, "broken": [], "outcome": "<p>It is 1.11.</p>\n", "explanation": "<p>Errors average out.</p>\n", "plainQuestion": "With 16 rows, what will the distortion be?", "isMadeForDraws": false, "lesson": "in-a-room", "step": "2", "seed": 0}, "round": 1, "is_open": true, "rounds_shown": 0, "is_revealed": false, "is_drawing": false, "experiment": null}');
CREATE TABLE votes (
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE, slide INTEGER, round INTEGER, member INTEGER, choice INTEGER NOT NULL,
    PRIMARY KEY (room, slide, round, member));
INSERT INTO "votes" VALUES('BCD234',1,1,1,0);
INSERT INTO "votes" VALUES('BCD234',1,1,2,2);
INSERT INTO "votes" VALUES('BCD234',1,2,1,1);
INSERT INTO "votes" VALUES('BCD234',2,1,2,1);
COMMIT;
