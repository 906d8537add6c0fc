// Mocha's dots, closed by one plain line of counts that any CI service can read.
const { reporters } = require('mocha');

module.exports = class extends reporters.Dot {
  epilogue() {
    super.epilogue();
    const { passes, failures, pending } = this.stats;
    console.log(`${passes} passed, ${failures} failed, ${pending} skipped`);
  }
};
