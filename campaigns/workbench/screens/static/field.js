export default {
  template: `
    <div :id="id" class="field" :data-name="name">
      <fieldset v-if="Array.isArray(value)" :aria-describedby="id + '-help'">
        <legend>{{ label }}</legend>
        <label v-for="choice in choices" class="tick">
          <input type="checkbox" :value="choice" :checked="ticked.includes(choice)" @change="tick(choice, $event)"> {{ choice }}
        </label>
      </fieldset>
      <label v-else-if="typeof value === 'boolean'" class="tick">
        <input type="checkbox" :checked="value" :aria-describedby="id + '-help'" @change="commit($event.target.checked)"> {{ label }}
      </label>
      <template v-else>
        <label :for="id + '-input'">{{ label }}</label>
        <input ref="line" :id="id + '-input'" :list="choices.length ? id + '-list' : null" autocomplete="off" spellcheck="false"
          :aria-invalid="Boolean(error)" :aria-describedby="id + '-error ' + id + '-help'"
          @change="commit($event.target.value)" @keyup.enter="$emit('enter')">
        <datalist :id="id + '-list'"><option v-for="choice in choices" :value="choice"></option></datalist>
      </template>
      <p :id="id + '-error'" class="problem" role="alert">{{ error }}</p>
      <p :id="id + '-help'" class="help">{{ help }}</p>
    </div>`,
  props: ["id", "label", "value", "name", "help", "choices", "error"],
  emits: ["commit", "enter"],
  data() { return { ticked: Array.isArray(this.value) ? this.value : [] }; },
  // The line is filled in only once, so that no answer from the server undoes what is being typed.
  mounted() { if (this.$refs.line) this.$refs.line.value = this.value; },
  methods: {
    commit(typed) { this.$emit("commit", { typed }); },
    tick(choice, event) {
      this.ticked = this.choices.filter((each) => (each === choice ? event.target.checked : this.ticked.includes(each)));
      this.commit(this.ticked);
    },
  },
};
