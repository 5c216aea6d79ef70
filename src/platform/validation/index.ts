export { DtoPipe, isRecord, validated } from './dto.pipe';
export { Choice, Count, Flag, HttpsUrl, Text, TextList, Timestamp } from './fields';
export { isHttpsUrl, storableText, textProblem } from './text';
export { formatTimestamp, parseTimestamp } from './timestamp';
