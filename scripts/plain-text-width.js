// Stands in for string-width, which yargs uses to lay out the help. Ours has no wide characters or emoji,
// and setting up for them cost a third of every command's start.
export default (text) => text.length;
